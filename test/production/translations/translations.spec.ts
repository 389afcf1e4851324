import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, modelSetup, table } from '../../access/define.js';
import { postgresSettings } from '../../setups/sessions.js';
import { exercise, storeSetup } from '../../setups/stores.js';
import { startApp, type AppSetup } from '../../support/index.js';
import { databaseAt } from '../../support/postgres-cluster.js';
import { startPostgres, type DatabaseServer } from '../../support/postgres-server.js';

/* Needs Debian's PostgreSQL, which is built with its translations, and the sources of Debian's locales. */

const LOCALES = ['de_DE', 'fr_FR', 'ja_JP'];

let server: DatabaseServer;
let folder: string;
let databases = 0;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'fatcoach-locales-'));
  for (const name of LOCALES) execFileSync('localedef', ['-i', name, '-f', 'UTF-8', join(folder, `${name}.UTF-8`)]);
  chmodSync(folder, 0o755);
  const bin = execFileSync('/usr/bin/pg_config', ['--bindir'], { encoding: 'utf8' }).trim();
  server = await startPostgres({ bin, env: { LOCPATH: `${folder}:/usr/lib/locale` } });
});

afterAll(async () => {
  await server?.stop();
  rmSync(folder, { recursive: true, force: true });
});

describe.each(LOCALES)('with lc_messages = %s', (locale) => {
  const setup: Partial<AppSetup> = {
    orm: postgresSettings(`lc_messages=${locale}.UTF-8`),
    async createDatabase() {
      const name = `translated_${++databases}`;
      await databaseAt(server.url).sql(`create database ${name}`);
      return databaseAt(new URL(name, server.url).href);
    },
  };

  it('reads, writes and refusals give the same', async () => {
    const app = await startApp(storeSetup(setup));
    await expect(app.em().execute('select 1 / 0')).rejects.toThrow(/^(?!.*division by zero)/);
    await exercise(app);
  });

  it('a refused value, a link that leads nowhere and a limit are told as in English', async () => {
    const Site = table('Site', {});
    const hooks = { beforeCreate: [({ em }) => em.execute('delete from site')] };
    const Host = table(
      'Host',
      { address: p.string().columnType('inet').nullable(), site: () => p.manyToOne(Site).nullable() },
      { hooks },
    );
    const marks = [mark(Site), mark(Host, { site: LINKED })];
    const app = await startApp(
      modelSetup(marks, { ...setup, options: { limits: { rows: 1 } }, seed: 'insert into site values (1), (2)' }),
    );
    expect([
      await app.fails.query('Host | address == ?address | { @id }', { address: 'none' }),
      await app.fails.create('Host { address: "none" }'),
      await app.fails.create('Host { site: 1 }'),
      await app.fails.query('Site { @id }'),
    ]).toMatchObject([
      { errorCode: 'INVALID_VALUE', message: expect.stringContaining('?address') },
      { errorCode: 'INVALID_VALUE', issues: [{ path: 'address' }] },
      { errorCode: 'NOT_FOUND', message: 'The row that "site" leads to does not exist.' },
      { errorCode: 'LIMIT_EXCEEDED' },
    ]);
  });
});
