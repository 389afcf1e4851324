import { once } from 'node:events';
import { createServer } from 'node:http';
import { startPostgres } from './postgres-server.ts';

const STARTERS = { postgresql: startPostgres };

/**
 * All workers share one database server, which starts when the first of them asks this broker for its address.
 * A run of unit tests never asks.
 */
export default async function globalSetup() {
  let server;
  const broker = createServer((request, response) => {
    server ??= STARTERS[request.url.slice(1)]();
    server.then(
      ({ url }) => response.end(url),
      (error) => response.writeHead(500).end(String(error)),
    );
  });
  await once(broker.listen(0, '127.0.0.1').unref(), 'listening');
  process.env.FC_TEST_BROKER = `http://127.0.0.1:${broker.address().port}`;

  // A signal would skip the exit handler that stops the server.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1));
  globalThis.stopDatabaseServer = async () => {
    broker.close();
    await (await server)?.stop();
  };
}
