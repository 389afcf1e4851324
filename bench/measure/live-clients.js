import { connect } from 'node:net';

/** Each write sets a quantity above this, and higher than any before it. */
export const FIRST_MARK = 1000;
const MARKS = /"quantity":(\d{4,})/g;
const OPENING_AT_ONCE = 200;

/** One stream. It shares its cores with the server, so it only looks for the marks of writes in what it gets. */
class Client {
  #awaited = [];

  constructor(url, { user, query }, latencies) {
    const body = JSON.stringify({ queries: { q: query } });
    const head = `POST ${url.pathname}/live HTTP/1.1\r\nHost: ${url.host}\r\nX-User: ${user}\r\nContent-Type: application/json`;
    this.socket = connect({ host: url.hostname, port: url.port, noDelay: true }).setEncoding('latin1');
    this.socket.write(`${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
    this.ready = new Promise((resolve, reject) => {
      this.socket.on('error', reject).on('data', (text) => {
        if (/^HTTP\/1.1 [^2]|event: error/.test(text)) throw new Error(`A stream failed: ${text}`);
        if (text.includes('event: ready')) resolve();
        if (this.#awaited.length === 0) return;
        const seen = Math.max(...Array.from(text.matchAll(MARKS), ([, mark]) => Number(mark)));
        while (this.#awaited[0]?.mark <= seen) latencies.push(performance.now() - this.#awaited.shift().sentAt);
      });
    });
  }

  get isWaiting() {
    return this.#awaited.length > 0;
  }

  expect(write) {
    this.#awaited.push(write);
  }
}

/** Opens a stream for each caller. `latencies` fills with the time from each expected write to its arrival. */
export async function openClients(address, callers, latencies) {
  const [url, clients] = [new URL(address), []];
  while (clients.length < callers.length) {
    const some = callers
      .slice(clients.length, clients.length + OPENING_AT_ONCE)
      .map((each) => new Client(url, each, latencies));
    await Promise.all(some.map(({ ready }) => ready));
    clients.push(...some);
  }
  return clients;
}
