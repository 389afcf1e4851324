import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { TEXTS } from '../contenders/fatcoach.js';
import { FIRST_MARK, openClients } from './live-clients.js';
import { applyLoad } from './load.js';
import { startChild } from './start-child.js';
import { median, rounded } from './statistics.js';

const WRITES_PER_SECOND = 50;
const LINES_PER_CUSTOMER = 9;
const READS = Array.from({ length: 1000 }, (_, index) => ({ code: TEXTS.row, args: { id: 1 + index } }));

/** Each of 10,000 customers follows their own sales, and a write changes a line of one of them. */
const DISTINCT = {
  callers: Array.from({ length: 10_000 }, (_, index) => ({
    user: 1 + index,
    query: {
      code: 'Sale | total > ?least | sort total desc limit 10 { status, total, lines { quantity, price } }',
      args: { least: index / 1e5 },
    },
  })),
  target(mark, clients) {
    const index = (mark * 7919) % 10_000;
    return { line: 1 + index * LINES_PER_CUSTOMER, watchers: clients.slice(index, index + 1) };
  },
};

/** 1,000 callers follow one list, and every write changes it. */
const SHARED = {
  callers: Array.from({ length: 1000 }, (_, index) => ({
    user: 1 + index,
    query: { code: 'Line | sale in [1, 2, 3, 4, 5] | { quantity, price, product { name } }' },
  })),
  isOpen: true,
  target: (mark, clients) => ({ line: 1 + (mark % 15), watchers: clients }),
};

const CASES = [
  { label: '10,000 distinct queries', ...DISTINCT, live: true },
  // Hasura's method: the app is not told of the writes, and runs everything again each second.
  { label: 'The same, all run each second', ...DISTINCT, live: { pollMs: 1000 }, isNative: true },
  { label: 'One list for 1,000 callers', ...SHARED, live: true },
];

let lastMark = FIRST_MARK;

/** The time from a write to its watchers, the memory of a query, and what is left of ordinary reads. */
export async function measureLive(url, options) {
  const cases = [];
  for (const each of CASES) cases.push({ label: each.label, ...(await measureCase(url, each, options)) });
  return { cases };
}

async function measureCase(url, scenario, { rounds, seconds, warmup }) {
  const { live, isOpen, callers } = scenario;
  const [app, plain] = await Promise.all(
    [live, false].map((option) => startChild('contenders/live.js', 'serve', { url, live: option, isOpen })),
  );
  const pool = new pg.Pool({ connectionString: url });
  const latencies = [];
  let clients = [];
  const writing = (server, watched, work) =>
    whileWriting(scenario, scenario.isNative ? nativeWriter(pool) : writerTo(server), watched, work);
  const reading = (server, duration) => applyLoad(`${server.output.url}/query`, READS, duration);
  const timed = async (work) => {
    latencies.length = 0;
    const outcome = await writing(app, clients, work);
    await allArrived(clients);
    const sorted = latencies.toSorted((a, b) => a - b);
    return {
      outcome,
      medianMs: rounded(median(sorted), 0),
      p99Ms: rounded(sorted[Math.ceil(sorted.length * 0.99) - 1], 0),
    };
  };

  try {
    for (const server of [plain, app]) await writing(server, [], () => reading(server, warmup));
    const before = await app.heapMb();
    clients = await openClients(app.output.url, callers, latencies);
    const kbPerQuery = (((await app.heapMb()) - before) * 1024) / callers.length;
    await timed(() => sleep(warmup * 1000));
    const { medianMs, p99Ms } = await timed(() => sleep(rounds * seconds * 1000));
    const busy = await timed(() => reading(app, rounds * seconds));
    // The machine's speed drifts, so the two apps take turns.
    const shares = [];
    for (let round = 0; round < rounds; round++) {
      const { outcome } = await timed(() => reading(app, 2 * seconds));
      const without = await app.whilePaused(() => writing(plain, [], () => reading(plain, 2 * seconds)));
      shares.push(outcome.rate / without.rate);
    }
    const readShare = rounded(median(shares), 2);
    return { medianMs, p99Ms, busyP99Ms: busy.p99Ms, kbPerQuery: rounded(kbPerQuery), readShare };
  } finally {
    for (const { socket } of clients) socket.destroy();
    await Promise.all([app.stop(), plain.stop(), pool.end()]);
  }
}

/** Writes at a steady rate, however slow the answers, for as long as `work` lasts. */
async function whileWriting({ target }, write, clients, work) {
  const [writes, start] = [[], performance.now()];
  const timer = setInterval(() => {
    while (writes.length < ((performance.now() - start) * WRITES_PER_SECOND) / 1000) {
      const mark = ++lastMark;
      const { line, watchers } = target(mark, clients);
      const sent = { mark, sentAt: performance.now() };
      for (const client of watchers) client.expect(sent);
      writes.push(write(line, mark));
    }
  }, 5);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await Promise.all(writes);
  }
}

function writerTo({ output }) {
  return async (id, quantity) => {
    const body = JSON.stringify({ code: 'Line @id == ?id { quantity: ?quantity }', args: { id, quantity } });
    const headers = { 'Content-Type': 'application/json', 'X-Writer': 'yes' };
    const response = await fetch(`${output.url}/update`, { method: 'POST', headers, body });
    assert.equal(response.status, 200, await response.text());
  };
}

function nativeWriter(pool) {
  return (id, quantity) => pool.query('update line set quantity = $2 where id = $1', [id, quantity]);
}

async function allArrived(clients) {
  for (let waited = 0; clients.some(({ isWaiting }) => isWaiting); waited += 50) {
    assert.ok(waited < 60_000, 'A write never reached its watcher.');
    await sleep(50);
  }
}
