import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { startChild } from './start-child.js';
import { rounded } from './statistics.js';

const ROWS = 1_000_000;
const WARM_ROWS = 1000;
const MB = 2 ** 20;

const CLIENTS = [
  { label: 'CSV, read at once', format: 'csv' },
  { label: 'NDJSON, read at once', format: 'ndjson' },
  { label: 'CSV, read at 3 MB a second', format: 'csv', bytesPerSecond: 3 * MB },
];

/** How far the app's resident size rises during one export. Each client gets a fresh app, as a peak never falls. */
export async function measureExports(databaseUrl) {
  const clients = [];
  for (const client of CLIENTS) {
    const setup = { url: databaseUrl, data: 'reports', request: 'export', options: { export: true } };
    const child = await startChild('contenders/fatcoach.js', 'serve', setup);
    try {
      await download(child.output, client, WARM_ROWS);
      const beforeMb = await child.memoryMb();
      const file = await download(child.output, client, ROWS);
      const growthMb = (await child.peakMemoryMb()) - beforeMb;
      clients.push({ label: client.label, ...file, beforeMb: rounded(beforeMb, 0), growthMb: rounded(growthMb, 0) });
    } finally {
      await child.stop();
    }
  }
  return { clients };
}

async function download({ url, body }, { format, bytesPerSecond = Infinity }, rows) {
  const start = performance.now();
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ ...body, args: { last: rows }, format }),
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);

  let [bytes, lines] = [0, 0];
  for await (const chunk of response.body) {
    bytes += chunk.length;
    lines += countLines(chunk);
    const aheadMs = (1000 * bytes) / bytesPerSecond - (performance.now() - start);
    if (aheadMs > 0) await sleep(aheadMs);
  }
  assert.equal(lines, format === 'csv' ? rows + 1 : rows, 'The export has another number of lines.');
  return { fileMb: rounded(bytes / MB, 0), seconds: rounded((performance.now() - start) / 1000) };
}

function countLines(chunk) {
  const buffer = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  let count = 0;
  for (let at = buffer.indexOf('\n'); at >= 0; at = buffer.indexOf('\n', at + 1)) count++;
  return count;
}
