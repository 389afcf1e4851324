import { once } from 'node:events';
import { connect } from 'node:net';

const LAST_CHUNK = Buffer.from('\r\n0\r\n\r\n');

/**
 * Sends the bodies in turn over keep-alive connections for so many seconds. The load shares its cores with the server,
 * so it only counts the bytes of an answer: a client that decoded them would flatten every ratio.
 */
export async function applyLoad(address, bodies, seconds, connections = 16) {
  const url = new URL(address);
  const requests = bodies.map((body) => encode(url, JSON.stringify(body)));
  const sockets = Array.from({ length: connections }, () =>
    connect({ host: url.hostname, port: url.port, noDelay: true }),
  );
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));

  const latencies = [];
  const start = performance.now();
  let sent = 0;
  const next = () => (performance.now() - start < seconds * 1000 ? requests[sent++ % requests.length] : undefined);
  try {
    await Promise.all(sockets.map((socket) => drive(socket, next, latencies)));
  } finally {
    sockets.forEach((socket) => socket.destroy());
  }

  const rate = latencies.length / ((performance.now() - start) / 1000);
  latencies.sort((a, b) => a - b);
  return { rate, p99: latencies[Math.ceil(latencies.length * 0.99) - 1] };
}

function encode(url, json) {
  const head = `POST ${url.pathname} HTTP/1.1\r\nHost: ${url.host}\r\nContent-Type: application/json\r\n`;
  return Buffer.from(`${head}Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
}

function drive(socket, next, latencies) {
  return new Promise((resolve, reject) => {
    let sentAt, isLast;
    const send = () => {
      const request = next();
      if (!request) return resolve();
      [sentAt, isLast] = [performance.now(), undefined];
      socket.write(request);
    };
    socket.on('error', reject).on('close', () => reject(new Error('The server hung up.')));
    socket.on('data', (chunk) => {
      if (!isLast && chunk.toString('latin1', 9, 12) !== '200') return reject(new Error(`Under load: ${chunk}`));
      isLast ??= endDetector(chunk);
      if (!isLast(chunk)) return;
      latencies.push(performance.now() - sentAt);
      send();
    });
    send();
  });
}

/** From an answer's first bytes, a function that is shown each part of it and tells the last. */
function endDetector(first) {
  const headLength = first.indexOf('\r\n\r\n') + 4;
  const declared = /content-length: (\d+)/i.exec(first.toString('latin1', 0, headLength));
  if (declared) {
    let left = headLength + Number(declared[1]);
    return (chunk) => (left -= chunk.length) === 0;
  }
  let tail = Buffer.alloc(0);
  return (chunk) => {
    tail = Buffer.concat([tail, chunk.subarray(-LAST_CHUNK.length)]).subarray(-LAST_CHUNK.length);
    return tail.equals(LAST_CHUNK);
  };
}
