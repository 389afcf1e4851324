import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { checkServer } from '../../libs/engine/src/inspect/server-check.js';
import { mark, serve, table, warnings } from '../access/define.js';
import { afterTest, onlyOn, type AppSetup, type TestApp } from '../support/index.js';
import { postgresSettings } from './sessions.js';

const postgres = onlyOn('postgresql', 'stands in for the server in its terms');
const notes = (setup?: Partial<AppSetup>) => serve([mark(table('Note', { title: p.string() }))], setup);

describe('the version of the server', () => {
  it('goes unmentioned where it is supported', async () => {
    const logged = warnings();
    await notes();
    expect(logged).toEqual([]);
  });

  postgres.it('is named once, with the oldest that is supported, where it is older', async () => {
    const logged = warnings();
    const beforeTables = `create function public.current_setting(name text) returns text language sql
      as $$ select case name when 'server_version' then '13.9 (Debian)' else pg_catalog.current_setting(name) end $$`;
    const app = await notes({ beforeTables, orm: postgresSettings('search_path=public,pg_catalog') });
    await app.query('Note { title }');
    expect(logged).toEqual([
      expect.stringContaining('PostgreSQL 13.9 (Debian) is not supported: FatCoach needs PostgreSQL 14 or later.'),
    ]);
  });

  it.each([
    ['9.6.24', '14', 1],
    ['14beta1', '14', 0],
    ['10.6.21-MariaDB', '10.11', 1],
    ['10.11.0-MariaDB-log', '10.11', 0],
    ['8.0.4', '8.0.33', 1],
    ['3.100.0', '3.45', 0],
  ])('%s is compared with %s by its numbers', (version, oldest, count) => {
    expect(checkServer({ product: 'Server', version, oldest, refusals: [] }, undefined as never)).toHaveLength(count);
  });
});

postgres.describe('an app that starts before its database', () => {
  /** An app that reaches the database only once `open` has been called. */
  async function early(orm?: AppSetup['orm']): Promise<{ app: TestApp; open(): void }> {
    const direct = await notes();
    let isOpen = false;
    const gate = createServer((socket) => {
      const server = () => connect(Number(new URL(direct.database.url).port), '127.0.0.1');
      if (isOpen)
        socket
          .on('error', () => undefined)
          .pipe(server())
          .on('error', () => undefined)
          .pipe(socket);
      else socket.destroy();
    });
    await once(gate.listen(0, '127.0.0.1'), 'listening');
    afterTest(() => void gate.close());
    const clientUrl = Object.assign(new URL(direct.database.url), { port: (gate.address() as AddressInfo).port }).href;
    return { app: await direct.twin({ orm: { ...orm, clientUrl } }), open: () => void (isOpen = true) };
  }

  postgres.it('says once why it is unavailable, and serves when the database is there', async () => {
    const [logged, { app, open }] = [warnings(), await early()];
    for (let attempt = 0; attempt < 3; attempt++)
      expect((await app.fails.query('Note { title }')).errorCode).toBe('UNAVAILABLE');
    expect(logged).toEqual([
      expect.stringMatching(/^UNAVAILABLE: The database is not available\. .*(terminated|ECONNRESET)/),
    ]);
    open();
    expect(await app.query('Note { title }')).toEqual([]);
  });

  postgres.it('keeps its time limit, and closes, while the database is silent', async () => {
    const sockets: Socket[] = [];
    const silent = createServer((socket) => sockets.push(socket));
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const clientUrl = `postgresql://app@127.0.0.1:${(silent.address() as AddressInfo).port}/app`;
    const app = await (
      await notes()
    ).twin({ orm: { clientUrl }, options: { access: true, limits: { timeoutMs: 200 } } });
    expect((await app.fails.query('Note { title }')).errorCode).toBe('UNAVAILABLE');
    await app.close();
    expect(sockets).toHaveLength(1);
    for (const socket of sockets) socket.destroy();
    silent.close();
  });

  postgres.it('refuses requests under a setting that would have stopped it', async () => {
    const [logged, { app, open }] = [warnings(), await early(postgresSettings('array_nulls=off'))];
    open();
    for (let attempt = 0; attempt < 2; attempt++)
      expect((await app.fails.create('Note { title: "a" }')).errorCode).toBe('UNAVAILABLE');
    expect([logged, await app.sql('select from note')]).toEqual([[expect.stringContaining('array_nulls is off')], []]);
  });
});
