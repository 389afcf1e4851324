import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { EntityCaseNamingStrategy, p } from '@mikro-orm/core';
import { SqlEntityManager } from '@mikro-orm/sql';
import { FcService, IdempotencyRecord } from 'fatcoach';
import { LINKED, mark, serve, table } from '../access/define.js';
import { afterTest, byEngine, createDatabase, onlyOn } from '../support/index.js';
import { column } from '../writes/results.js';
import { ORM_OPTIONS } from './orm-options.js';
import { exercise, startStores } from './stores.js';

describe("under MikroORM's option", () => {
  const named = ORM_OPTIONS.map((orm) => [inspect(orm, { breakLength: Infinity }), orm] as const);
  it.each([['none', {}], ...named])('%s, reads and writes give the same', async (_, orm) => {
    await exercise(await startStores({ orm }));
  });

  onlyOn(['mysql', 'mariadb'], 'only they have it').it(
    'multipleStatements, reads and writes give the same',
    async () => {
      await exercise(await startStores({ orm: { multipleStatements: true } }));
    },
  );

  it('entityManager, an own class of manager works', async () => {
    await exercise(await startStores({ orm: { entityManager: class extends SqlEntityManager {} } as never }));
  });

  it('namingStrategy, names in mixed case work', async () => {
    const ShopKeeper = table('ShopKeeper', { fullName: p.string().unique() });
    const CornerShop = table('CornerShop', {
      keptBy: () => p.manyToOne(ShopKeeper),
      helpers: () => p.manyToMany(ShopKeeper),
    });
    const app = await serve([mark(ShopKeeper), mark(CornerShop, { keptBy: LINKED, helpers: LINKED })], {
      orm: { namingStrategy: EntityCaseNamingStrategy },
    });
    await app.run('create ShopKeeper { fullName: "a" }; create CornerShop { keptBy: 1, helpers: [1] }');
    const keeper = { '@id': 1, fullName: 'a' };
    expect(await app.query('CornerShop { keptBy.fullName, helpers.fullName }')).toEqual([
      { '@id': 1, keptBy: keeper, helpers: [keeper] },
    ]);
    expect((await app.fails.create('ShopKeeper { fullName: "a" }')).message).toBe(
      'Another ShopKeeper has the same "fullName".',
    );
  });

  onlyOn('postgresql', 'only it has schemas within a database').it('schema, tables are found there', async () => {
    await exercise(await startStores({ orm: { schema: 'shop' } }), 'shop');
  });

  onlyOn('sqlite', 'only it attaches databases').it('attachDatabases, tables are found there', async () => {
    const Note = table('Note', { title: p.string() }, { schema: 'side' });
    const side = await createDatabase();
    afterTest(side.drop);
    const app = await serve([mark(Note)], {
      orm: { attachDatabases: [{ name: 'side', path: side.ormOptions.dbName }] },
    });
    await app.run(
      'create Note [{ title: "a" }, { title: "b" }]; update Note @id == 1 { title: "c" }; delete Note @id == 2',
    );
    expect(await app.query('Note { title }')).toEqual([{ '@id': 1, title: 'c' }]);
    expect(await side.sql('select title from note')).toEqual([{ title: 'c' }]);
  });

  it.each([{ forceUtcTimezone: false }, { forceUtcTimezone: false, timezone: '+02:00' }])(
    '%j, a column without a zone stops the start-up',
    async (orm) => {
      const Visit = table('Visit', {
        at: p.datetime().columnType(byEngine('timestamp', { mysql: 'datetime', sqlite: 'datetime' })),
      });
      const started = serve([mark(Visit)], { orm }).then(() => 'started', String);
      expect(await started).toMatch(
        byEngine(/Visit\.at: .* Use timestamptz, or forceUtcTimezone/, { sqlite: /^started$/ }),
      );
    },
  );

  it.each([{ forceUtcTimezone: false }, { forceUtcTimezone: false, timezone: '+02:00' }])(
    '%j, an Idempotency-Key still expires on time',
    async (orm) => {
      const Note = table('Note', { title: p.string() });
      const app = await serve([mark(Note)], {
        orm,
        unmarked: [IdempotencyRecord],
        options: { idempotency: { ttlMs: 600_000 } },
      });
      const send = () => app.withHeaders({ 'Idempotency-Key': 'k' }).create('Note { title: "a" }');
      expect([await send(), await send(), await column(app, 'select title from note')]).toEqual([
        { '@id': 1 },
        { '@id': 1 },
        ['a'],
      ]);
    },
  );

  it('context, a filter applies outside any request', async () => {
    const Note = table(
      'Note',
      { title: p.string() },
      { filters: { a: { args: false, default: true, cond: () => ({ title: 'a' }) } } },
    );
    const app = await serve([mark(Note)], {
      orm: { context: () => undefined },
      seed: `insert into note (title) values ('a'), ('b')`,
    });
    expect(await app.nest.get(FcService).trusted.query('Note { title }')).toEqual([{ '@id': 1, title: 'a' }]);
  });

  it('allowGlobalContext, a transaction that the global manager began is joined', async () => {
    const app = await serve([mark(table('Note', { title: p.string() }))], { orm: { allowGlobalContext: true } });
    await app.orm.em.begin();
    await app.nest
      .get(FcService)
      .trusted.create('Note { title: "a" }')
      .finally(() => app.orm.em.rollback());
    expect(await column(app, 'select title from note')).toEqual([]);
  });
});
