import { expect, it } from '@jest/globals';
import { until } from '../support/activity.js';
import { byEngine, numbers, onlyOn, useApp } from '../support/index.js';
import { FULL, pantrySetup, withJarQueries } from './pantry.js';

const app = withJarQueries(
  useApp(
    pantrySetup({
      explain: true,
      functions: {
        slow: { args: ['integer'], returns: 'integer', sql: (seconds) => `sleep(${seconds})` },
      },
    }),
  ),
);

it('binds every value of a read', async () => {
  app.takeSql();
  await app.query('Jar | label in ["secret"] or facts.secret == "secret" | { secret: label }');
  expect(app.takeSql().join()).toMatch(/^select(?!.*secret)/s);
});

it('names the fields of a broken key, whatever the key is called', async () => {
  const refusal = await app.fails.create('Jar { serial: ?serial, batch: ?batch }', FULL);
  expect(refusal).toMatchObject({ errorCode: 'CONFLICT', message: 'Another Jar has the same "serial" and "batch".' });
});

it('says so when the tables do not match the entities', async () => {
  await app.sql('alter table rack rename column reach to span');
  const refusal = await app.fails.query('Rack { reach }');
  await app.sql('alter table rack rename column span to reach');
  expect(refusal.errorCode).toBe('UNAVAILABLE');
});

onlyOn(['sqlite', 'mysql', 'mariadb'], "reads/indexes.spec.ts has PostgreSQL's plans").describe('an index', () => {
  it.each([
    ['Jar | @id in [1, 2] | { label }', byEngine(/INTEGER PRIMARY KEY/, { mysql: /"key": "PRIMARY"/ })],
    ['Jar | serial == 5 | { label }', /(INDEX |"key": ")one_of_each/],
    ['Rack @id == 1 { jars { label } }', /(INDEX |"key": ")jar_rack_id_index/],
  ])('serves %s', async (code, step) => {
    await app.sql(`insert into jar (serial) select n from ${numbers(300)}`);
    const { body } = await app.post('explain', { code: `query ${code}` });
    expect(body.result[0].plan).toMatch(step);
  });
});

onlyOn('sqlite', 'the others lock rows').it('a write waits while another process writes', async () => {
  await app.sql('begin immediate; update jar set grams = 10 where id = 1');
  app.takeSql();
  const answer = app.update('Jar @id == 1 { grams: grams + 1 } returning { grams }');
  await until(() => Promise.resolve(app.takeSql().includes('begin')));
  await app.sql('commit');
  expect(await answer).toEqual({ '@id': 1, grams: 11 });
});

onlyOn(['mysql', 'mariadb'], 'these are settings and limits of those servers').describe('the server', () => {
  const running = () =>
    app.sql(`select id from information_schema.processlist where db = database() and state = 'User sleep'`);

  it('stops a statement at the time limit, for an account that has only its own database', async () => {
    const database = new URL(app.database.url).pathname.slice(1);
    const account = Object.assign(new URL(app.database.url), { username: database.slice(0, 20), password: 'secret' });
    await app.sql(`create user ${account.username}@localhost identified by 'secret';
      grant select on ${database}.* to ${account.username}@localhost`);
    const functions = { slow: { args: ['integer'], returns: 'integer', sql: 'sleep($1)' } } as const;
    const twin = await app.twin({
      orm: { clientUrl: account.href },
      options: { access: true, functions, limits: { timeoutMs: 1500 } },
    });
    expect((await twin.fails.query('Rack { v: slow(1000) }')).errorCode).toBe('TIMEOUT');
    await until(async () => (await running()).length === 0);
    expect(await twin.query('Rack @id == 1 { reach }')).toEqual({ '@id': 1, reach: 4 });
  });

  it('may end a connection', async () => {
    const answer = app.fails.query('Rack { v: slow(1000) }');
    await until(async () => (await running()).length > 0);
    await app.sql('kill connection $1', [(await running())[0]?.id]);
    expect((await answer).errorCode).toBe('UNAVAILABLE');
    expect(await app.value('label')).toBe(FULL.label);
  });

  it('may have any sql_mode and a small group_concat_max_len', async () => {
    const sql = `set sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY', group_concat_max_len = 4`;
    const onCreateConnection = (connection: unknown) =>
      (connection as { executeQuery(query: object): Promise<void> }).executeQuery({ sql, parameters: [] });
    const twin = await app.twin({ orm: { onCreateConnection } });
    const label = `\\' or 1 -- \\`;
    await twin.update('Jar @id == 3 { label: ?label }', { label });
    const code =
      'Rack { jars | contains(label, "\\\\") | limit 5 { label, spices }, all: jars group taste { n: count() } }';
    expect(await twin.query(code)).toEqual(await app.query(code));
    expect(await app.ids('| label == ?label |', { label })).toEqual([3]);
  });

  it('refuses a result that passes max_allowed_packet, though limits.resultBytes would let it through', async () => {
    await app.sql(`insert into jar (rack_id, label) select 3, repeat('x', 60000) from ${numbers(300)}`);
    for (const code of ['Jar { label }', 'Rack { jars { label } }']) {
      expect((await app.fails.query(code)).errorCode).toBe('LIMIT_EXCEEDED');
    }
  });

  it('compares by the collation of a column, and searches literally whatever that is', async () => {
    await app.sql(`delete from jar where id not in (2, 3, 4);
      update jar set label = 'Äpple' where id = 3;
      alter table jar modify label varchar(20) character set latin1 collate latin1_german1_ci`);
    expect(await app.ids('| label == "APPLE" |')).toEqual([2, 3, 4]);
    expect(await app.ids('| label in ["APPLE", "x"] |')).toEqual([2, 3, 4]);
    expect(await app.ids('| label like "a%" or startsWith(label, "😀") |')).toEqual([2, 4]);
    expect(await app.ids('| icontains(label, "äP") |')).toEqual([3]);
    expect(await app.query('Jar @id == 3 { label, both: concat(label, taste), @gid }')).toMatchObject({
      both: 'Äpplesour',
    });
  });
});
