import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, Socket, type AddressInfo, type Server } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { expect } from '@jest/globals';
import { mark, serve, table } from '../access/define.js';
import { until } from '../support/activity.js';
import { afterTest, byEngine, onlyOn, type AppSetup, type TestApp } from '../support/index.js';

const postgres = onlyOn('postgresql', "these are pg's ways to connect");
const mysql = onlyOn(['mysql', 'mariadb'], 'only they cancel by signing in again');

/** Longer than a test may take, and not ended by hanging up. */
const ENDLESS = byEngine('(select true from pg_sleep(600))', { mysql: '(benchmark(90000000000, rand()) = 0)' });
const RUNNING = byEngine(
  `select pid from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()`,
  {
    mysql: `select id from information_schema.processlist where db = database() and info like '%benchmark(%' and id <> connection_id()`,
  },
);

function notes(): Promise<TestApp> {
  const functions = { endless: { args: [], returns: 'boolean', sql: () => ENDLESS } };
  return serve([mark(table('Note', {}))], {
    options: { functions, limits: { timeoutMs: 1500 } },
    seed: 'insert into note (id) values (1)',
  });
}

async function expectCancelled(direct: TestApp, orm: AppSetup['orm'], beforehand?: () => unknown): Promise<void> {
  const app = await direct.twin({ orm });
  expect(await app.query('Note { @id }')).toEqual([{ '@id': 1 }]);
  await beforehand?.();
  expect((await app.fails.query('Note | endless() | { @id }')).errorCode).toBe('TIMEOUT');
  await until(async () => (await direct.sql(RUNNING)).length === 0);
  expect(await app.query('Note { @id }')).toEqual([{ '@id': 1 }]);
}

/** The database's address, with the port of a server of the test's own. */
async function addressOf(server: Server, { database }: TestApp): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => void server.close());
  return Object.assign(new URL(database.url), { port: (server.address() as AddressInfo).port }).href;
}

const portOf = ({ database }: TestApp): number => Number(new URL(database.url).port);
const ignore = () => undefined;

postgres.describe('a statement is cancelled at the time limit', () => {
  postgres.it.each(['direct', 'postgres'])(
    'behind a proxy that speaks only TLS, by %s negotiation',
    async (sslnegotiation) => {
      const direct = await notes();
      // A shared key needs no certificate.
      const [psk, tls] = [Buffer.alloc(32, 1), { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const];
      const secure = createTlsServer({ ...tls, pskCallback: () => psk, ALPNProtocols: ['postgresql'] }, (socket) =>
        socket
          .on('error', ignore)
          .pipe(connect(portOf(direct), '127.0.0.1'))
          .on('error', ignore)
          .pipe(socket),
      );
      const asking = createServer((socket) =>
        socket
          .on('error', ignore)
          .once('data', (request) =>
            request.length === 8 ? socket.write('S', () => secure.emit('connection', socket)) : socket.destroy(),
          ),
      );
      const ssl = { ...tls, pskCallback: () => ({ psk, identity: 'app' }), checkServerIdentity: ignore };
      const clientUrl = await addressOf(sslnegotiation === 'direct' ? secure : asking, direct);
      await expectCancelled(direct, { clientUrl, driverOptions: { ssl, sslnegotiation } });
    },
  );

  postgres.it("through a connector's stream, where the host and port lead nowhere", async () => {
    const direct = await notes();
    const clientUrl = await addressOf(
      createServer((socket) => socket.destroy()),
      direct,
    );
    const stream = () => {
      const socket = new Socket();
      return Object.assign(socket, {
        connect: () => Socket.prototype.connect.call(socket, portOf(direct), '127.0.0.1'),
      });
    };
    await expectCancelled(direct, { clientUrl, driverOptions: { stream } });
  });

  postgres.it('in pipeline mode', async () => {
    await expectCancelled(await notes(), { driverOptions: { pipeline: true } });
  });
});

mysql.it('a statement is cancelled at the time limit after the password has changed', async () => {
  const direct = await notes();
  const [user, url] = [randomUUID().slice(0, 8), new URL(direct.database.url)];
  let password = 'first';
  await direct.sql(
    `create user '${user}'@'127.0.0.1' identified by '${password}'; grant all on *.* to '${user}'@'127.0.0.1'`,
  );
  const orm = {
    clientUrl: undefined,
    host: url.hostname,
    port: Number(url.port),
    dbName: url.pathname.slice(1),
    user,
    password: async () => password,
  };
  await expectCancelled(direct, orm, () =>
    direct.sql(`alter user '${user}'@'127.0.0.1' identified by '${(password = 'second')}'`),
  );
});
