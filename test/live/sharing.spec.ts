import { expect, it } from '@jest/globals';
import { p, RequestContext } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { CompiledQuery } from 'kysely';
import { mark, serve, table } from '../access/define.js';
import { type AppSetup, type Json, onlyOn, type TestApp } from '../support/index.js';
import { untilBlocked, whileLocked } from '../support/activity.js';
import { contextFromHeader } from '../support/requests.js';
import { eventually, listen } from './listen.js';

const onPostgres = onlyOn('postgresql', 'only PostgreSQL reads runs together, or has row-level security');
const LIVE = { live: { pollMs: 0 } };
const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** Has every query on the table run again, and gives the statements that this takes once all have answered. */
async function rerun(app: TestApp, sql: string, answered: () => Promise<unknown>): Promise<string[]> {
  await app.sql(sql);
  app.takeSql();
  await app.nest.get(FcService).touch('Item');
  await answered();
  return app.takeSql().filter((text) => text.includes('item'));
}

it('callers with the same values share a statement, and each has its own resolvers', async () => {
  class Greeter {
    resolve = (rows: Json[], { user }: Json) => rows.map(({ n }) => `${user} ${n}`);
  }
  const Item = table('Item', { n: p.integer() });
  const greeting = { computed: { type: 'string', needs: ['n'], resolver: Greeter } };
  const app = await serve([mark(Item, { greeting })], {
    options: LIVE,
    providers: [Greeter],
    seed: 'insert into item (n) values (1)',
  });
  const streams = await Promise.all(times(10, (user) => listen(app, 'Item { greeting }', { user })));
  const statements = await rerun(app, 'update item set n = 2', () =>
    Promise.all(streams.map((stream, user) => stream.reaches([{ '@id': 1, greeting: `${user} 2` }]))),
  );
  expect(statements).toHaveLength(1);
});

it("one caller's limit is not another's error", async () => {
  const Item = table('Item', { text: p.text() });
  const limits = ({ isTight }: Json) => (isTight ? { resultBytes: 200 } : {});
  const app = await serve([mark(Item)], { options: { ...LIVE, limits }, seed: `insert into item (text) values ('')` });
  const [tight, other] = [await listen(app, 'Item { text }', { isTight: true }), await listen(app, 'Item { text }')];
  await app.update('Item @id == 1 { text: ?text }', { text: 'x'.repeat(500) });
  await other.reaches([{ '@id': 1, text: 'x'.repeat(500) }]);
  await eventually(() => expect(tight.of('q', 'error')).toMatchObject([{ errorCode: 'LIMIT_EXCEEDED' }]));
});

onPostgres.it('slow statements are still shared, and hold up no quick one', async () => {
  const Item = table('Item', { n: p.integer() });
  const held = {
    args: ['integer'],
    returns: 'integer',
    sql: (n: string) => `(select ${n} from pg_sleep(0.3), pg_advisory_xact_lock_shared(1))`,
  };
  const app = await serve([mark(Item)], {
    options: { ...LIVE, functions: { held } as Json },
    seed: 'insert into item (n) values (1)',
  });
  const slow = await Promise.all(times(12, (index) => listen(app, `Item @id == 1 { m: held(n) + ${index % 6} }`)));
  const quick = await listen(app, 'Item @id == 1 { n }');
  const statements = await rerun(app, 'select', async () => {
    await whileLocked(app.database.url, 'select pg_advisory_xact_lock(1)', async () => {
      await untilBlocked(app.sql, 1);
      await app.update('Item @id == 1 { n: 2 }');
      await quick.reaches({ '@id': 1, n: 2 });
    });
    for (const [index, stream] of slow.entries()) await stream.reaches({ '@id': 1, m: 2 + (index % 6) });
  });
  // The first was under way when the row changed.
  expect(statements.filter((text) => text.includes('pg_sleep')).length).toBeLessThanOrEqual(7);
});

onPostgres.describe('callers who differ in their values', () => {
  const Item = table('Item', {
    n: p.integer(),
    who: p.string().columnType('citext'),
    code: p.string().columnType('char(3)'),
    mood: p.enum(['a', 'b']).nativeEnumName('mood'),
    bytes: p.blob(),
    text: p.text(),
  });
  const start = () =>
    serve([mark(Item, {}, { access: { read: 'who == $user' } })], {
      options: LIVE,
      beforeTables: 'create extension citext',
      seed: `insert into item (n, who, code, mood, bytes, text)
        select i, 'User' || i, 'c' || i, 'a', '\\x01ff', '' from generate_series(1, 9) as i`,
    });
  const each = (app: TestApp, code: string, argsOf: (n: number) => object) =>
    Promise.all(
      times(9, (index) => listen(app, { q: { code, args: argsOf(index + 1) } }, { user: `USER${index + 1}` })),
    );

  it('are read in one statement, in which values keep their types', async () => {
    const app = await start();
    const code =
      'Item | code == ?code and mood == ?mood and bytes == ?bytes and n in ?ns | limit ?limit { text, echo: concat(text, ?echo) }';
    const echo = `'"$1\\\u001e`;
    const streams = await each(app, code, (n) => ({
      code: `c${n}`,
      mood: 'a',
      bytes: 'Af8=',
      ns: [n, 0],
      limit: n,
      echo,
    }));
    const statements = await rerun(app, `update item set text = 't' || n`, () =>
      Promise.all(
        streams.map((stream, index) =>
          stream.reaches([{ '@id': index + 1, text: `t${index + 1}`, echo: `t${index + 1}${echo}` }]),
        ),
      ),
    );
    expect(statements.filter((text) => !text.includes('pg_typeof'))).toEqual([expect.stringContaining('lateral')]);
  });

  it('get their answers when one of them fails, or is large', async () => {
    const app = await start();
    const streams = await each(app, 'Item { text, more: n * ?by }', (n) => ({ by: n === 1 ? 2 ** 52 : 1 }));
    const large = 'x'.repeat(100_000);
    await rerun(app, `update item set text = repeat('x', 100000) where n = 2`, () =>
      streams[1]!.reaches([{ '@id': 2, text: large, more: 2 }]),
    );
    await rerun(app, 'update item set n = 1000000', async () => {
      await eventually(() => expect(streams[0]!.of('q', 'error')).toMatchObject([{ errorCode: 'INVALID_VALUE' }]));
      for (const stream of streams.slice(1)) await eventually(() => expect(stream.last()[0].more).toBe(1000000));
    });
    expect(streams.slice(1).flatMap((stream) => stream.of('q', 'error'))).toEqual([]);
  });
});

onPostgres.describe('tenants with the same query stay apart', () => {
  const ROLE = 'fc_live_tenant';
  const POLICY = `
    do $$ begin create role ${ROLE}; exception when duplicate_object or unique_violation then null; end $$;
    grant select, update on item to ${ROLE};
    alter table item enable row level security;
    create policy own on item using (tenant = current_setting('app.tenant', true));`;
  const ROWS = `insert into item (tenant, n) values ('a', 1), ('b', 2);`;
  const session = (em: Json, tenant: string) =>
    em.setSessionContext({ role: ROLE, variables: { 'app.tenant': tenant } });
  const onReserveConnection = async (connection: Json) => {
    const { tenant } = RequestContext.getEntityManager()?.getFilterParams('tenant') ?? {};
    const set = `select set_config('role', $1, false), set_config('app.tenant', $2, false)`;
    await connection.executeQuery(CompiledQuery.raw(set, [tenant ? ROLE : 'none', tenant ?? '']));
  };
  const byParams = (em: Json, tenant: string) => em.setFilterParams('tenant', { tenant });
  const filters = { tenant: { cond: ({ tenant }: Json) => ({ tenant }), default: true } };
  const SCHEMAS = `create schema a; create schema b;
    create table a.item as select * from item where tenant = 'a'; create table b.item as select * from item where tenant = 'b';`;

  it.each<[string, AppSetup['orm'], string, (em: Json, tenant: string) => unknown]>([
    ['an ORM filter', { filters }, '', byParams],
    ['row-level security for each transaction', {}, POLICY, session],
    ['row-level security for each connection', { sessionContext: 'connection' }, POLICY, session],
    ["row-level security by the app's hook", { onReserveConnection }, POLICY, byParams],
    ['a schema each', {}, SCHEMAS, (em, tenant) => (em.schema = tenant)],
  ])('under %s', async (_, orm, prepare, enter) => {
    const context = (request: Json) =>
      void enter(RequestContext.getEntityManager(), (contextFromHeader(request) as Json).tenant);
    const Item = table('Item', { tenant: p.string(), n: p.integer() });
    const app = await serve([mark(Item)], { orm, options: { ...LIVE, context }, seed: ROWS + prepare });
    const streams = await Promise.all(times(6, (index) => listen(app, 'Item { n }', { tenant: 'ab'[index % 2] })));
    const expected = (added: number) =>
      Promise.all(
        streams.map((stream, index) => stream.reaches([{ '@id': 1 + (index % 2), n: 1 + (index % 2) + added }])),
      );
    const tables = prepare === SCHEMAS ? ['a.item', 'b.item'] : ['item'];
    await rerun(app, tables.map((name) => `update ${name} set n = n + 10`).join(';'), () => expected(10));
    for (const tenant of 'ab') await app.as({ tenant }).update('Item | true | { n: n + 10 }');
    await expected(20);
    expect(streams.map((stream) => stream.results().length)).toEqual(times(6, () => 3));
  });
});
