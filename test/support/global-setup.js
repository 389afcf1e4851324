import { once } from 'node:events';
import { createServer } from 'node:http';
import { startMySql } from './mysql-server.ts';
import { freePort, startPostgres } from './postgres-server.ts';

const STARTERS = {
  postgresql: startPostgres,
  mariadb: async () => startMySql('mariadb', await freePort()),
  mysql: async () => startMySql('mysql', await freePort()),
};

/**
 * All workers share one server of each kind, which starts when the first of them asks this broker for its address.
 * A run of unit tests never asks.
 */
export default async function globalSetup() {
  const servers = {};
  const broker = createServer((request, response) => {
    // A connection that is kept alive may time out just as a busy worker uses it again.
    response.setHeader('connection', 'close');
    const kind = request.url.slice(1);
    const server = (servers[kind] ??= STARTERS[kind]());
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
    for (const server of Object.values(servers)) await (await server).stop();
  };
}
