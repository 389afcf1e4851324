import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { createDatabase, type TestDatabase } from '../../support/index.js';
import { COMPILED_APP, typeScriptApp } from './apps.js';
import { Installed } from './installed.js';

// Nearly all the time goes into starting processes, so the tests run side by side.
const project = new Installed();
let empty: TestDatabase;
let withTable: TestDatabase;

beforeAll(async () => {
  [empty, withTable] = [await createDatabase(), await createDatabase()];
  await withTable.sql('create table "user" (id serial primary key, name text, token text)');
  await project.install(readdirSync('node_modules').filter((name) => !name.startsWith('.')));
  project.write({ ...typeScriptApp('module'), ...typeScriptApp('commonjs'), ...COMPILED_APP });
});
afterAll(() => Promise.all([project.remove(), empty.drop(), withTable.drop()]));

describe.each(['module', 'commonjs'])('TypeScript sources of the type %s', (folder) => {
  it.concurrent.each(['', ' --orm mikro-orm.config.ts --options src/fc.options.ts'])('audit --json%s', async (args) => {
    const { code, stdout, stderr } = await project.run(`audit --json${args}`, { folder });
    expect(stderr).toContain('The database could not be reached (blog.db does not exist)');
    expect(JSON.parse(stdout)).toMatchObject({
      module: { path: 'api', guards: args ? [] : ['SignedIn', 'Tenant'] },
      database: { state: 'unreachable' },
      entities: {
        Post: {
          read: true,
          update: [{ function: '(viewer) => rule`stars == ${viewer.id}`' }],
          properties: { stars: { type: 'integer' } },
        },
      },
    });
    expect(code).toBe(2);
    expect(existsSync(join(project.folder, folder, 'blog.db'))).toBe(false);
  });
});

describe('compiled JavaScript', () => {
  const CONFIG = '--orm dist/orm.js --options dist/options.js';
  const audit = (args: string, URL: string, env = {}) =>
    project.run(`audit ${args}`.trim(), { folder: 'compiled', env: { URL, ...env } });

  it.concurrent('shows what a change newly exposes, until the snapshot accepts it', async () => {
    const { url } = withTable;
    expect(await audit('--snapshot audit.json --update', url)).toMatchObject({ code: 0 });

    const wider = { EXPOSE: 'name,token' };
    const changed = await audit('--snapshot audit.json', url, wider);
    expect(changed.code).toBe(1);
    expect(changed.stdout).toMatch(
      /^Newly exposed \(1\)\n {2}User.token: is newly exposed: read only\n\nStart-up warnings/,
    );

    expect(await audit('--snapshot audit.json --update', url, wider)).toMatchObject({ code: 0 });
    expect(await audit(`--snapshot audit.json ${CONFIG} --context main`, url, wider)).toMatchObject({
      code: 0,
      stdout: 'Audited 1 entity: 0 changes and 0 new findings since the snapshot.\n',
    });
  });

  it.concurrent('creates no table, though the configuration or a provider asks for it', async () => {
    expect(await audit('', empty.url)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('User: its table "user" is missing.'),
    });
    expect(await audit('', empty.url, { MIGRATE: '1' })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('It uses the database while its providers are made'),
    });
    expect(await empty.sql(`select 1 from pg_tables where schemaname = 'public'`)).toEqual([]);
  });

  it.concurrent('creates no database, and writes no snapshot without one', async () => {
    const { url, sql } = empty;
    const { code, stdout, stderr } = await audit('--snapshot none.json --update', `${url}_missing`);
    expect([code, stdout]).toEqual([2, expect.stringContaining('The database was not checked.')]);
    expect(stderr).toMatch(/could not be reached \(database ".*" does not exist\).*the snapshot was not written/);
    expect(await sql(`select 1 from pg_database where datname = current_database() || '_missing'`)).toEqual([]);
    expect(existsSync(join(project.folder, 'compiled/none.json'))).toBe(false);
  });

  it.concurrent.each([
    [CONFIG, {}, 'has no configuration for the context "default". Give --context, with one of: main, local.'],
    [`${CONFIG} --context local`, {}, 'could not be reached (data does not exist)'],
    ['--no-database', { TWICE: '1' }, 'The app has: default at /fc, default at /admin.'],
    ['--no-database', { EXPOSE: 'nmae' }, 'User.nmae: "expose" names it, but there is no such property.'],
    ['dist/broken.js', {}, 'compiled/dist/broken.js:1'],
    ['dist/orm.js', {}, 'is not a Nest module. Give a MikroORM configuration as --orm.'],
  ])('says what is wrong with %s %j', async (args, env, message) => {
    expect(await audit(args, empty.url, env)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
