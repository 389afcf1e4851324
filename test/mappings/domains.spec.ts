import { expect } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcModelsService, RuntimeModelRecord } from 'fatcoach';
import { LINKED, mark, modelSetup, table } from '../access/define.js';
import { afterTest, createDatabase, onlyOn, startApp, type AppSetup } from '../support/index.js';

const { describe, it } = onlyOn('postgresql', 'only it has domains');

const DDL = `create schema types;
  create domain item_id as int;
  create domain quantity as int check (value >= 0);
  create domain small_quantity as quantity;
  create domain types."Money" as numeric(8, 2);
  create domain instant as timestamptz;
  create domain flag as boolean;
  create domain code as varchar(3);
  create domain document as jsonb;
  create domain address as inet;
  create type shade as enum ('light', 'dark');
  create domain tone as shade;
  create table item (id item_id primary key, stock small_quantity, price types."Money", at instant, sold flag, code code, notes document, host address, sizes quantity[], tone tone, spare small_quantity);
  create table offer (id serial primary key, item_id item_id references item);
  create table fc_runtime_model (id smallint primary key, format smallint, revision int, entities text)`;

const VALUES = {
  stock: 10,
  price: '9.50',
  at: '2024-01-01T00:00:00.000Z',
  sold: true,
  code: 'abc',
  notes: { a: 1 },
  host: '10.0.0.1',
  sizes: [1, 2],
  tone: 'dark',
  spare: 0,
};

function shop(setup: Partial<AppSetup>): AppSetup {
  const Item = table(
    'Item',
    {
      id: p.integer().primary().autoincrement(false).columnType('item_id'),
      stock: p.integer().columnType('small_quantity'),
      // As the entity generator writes it: only the database knows that it is a number.
      price: p.string().columnType('types."Money"'),
      at: p.datetime().columnType('instant'),
      sold: p.boolean().columnType('flag'),
      code: p.string().columnType('code'),
      notes: p.json().columnType('document'),
      host: p.string().columnType('address'),
      sizes: p.array(Number).columnType('quantity[]'),
      tone: p.string().columnType('tone'),
      spare: p.integer().columnType('small_quantity'),
    },
    { keyed: true },
  );
  const Offer = table('Offer', { item: () => p.manyToOne(Item) });
  const marks = [
    mark(Item, {}, { access: { read: 'stock > 5 and sold', write: true } }),
    mark(Offer, { item: LINKED }),
  ];
  return modelSetup(marks, { unmarked: [RuntimeModelRecord], ...setup });
}

describe.each([
  ['before the app', {}],
  ['in a migration', {}],
  ['after the start-up', {}],
  ['after the start-up', { runtimeModels: { pollMs: 0 } }],
])('a domain that is created %s, with the options %j,', (when, options) => {
  it('has the type under it', async () => {
    const database = await createDatabase();
    afterTest(database.drop);
    const createIf = (now: string) => (now === when ? database.sql(DDL) : undefined);
    await createIf('before the app');
    const app = await startApp(shop({ database, options, configure: () => createIf('in a migration') }));
    await createIf('after the start-up');
    if ('runtimeModels' in options)
      await app.nest.get(FcModelsService).apply({ entities: [{ name: 'Tag', role: 'master', fields: {} }] });

    await app.run('create Item ?data; create Offer { item: 7 }', { data: { id: 7, ...VALUES } });
    expect(await app.query(`Offer { item { ${Object.keys(VALUES)} } }`)).toEqual([
      { '@id': 1, item: { '@id': 7, ...VALUES } },
    ]);
    expect(
      await app.query(
        'Item | price > 9 and price < 10 and at < now() and notes.a == 1 and contains(sizes, [2]) and tone == "dark" and tone in ["dark"] | sort price { code }',
      ),
    ).toHaveLength(1);
    await app.update('Item @id == 7 { stock: stock + 1, price: price * 2 }');

    const refusals = [
      await app.fails.update('Item @id == 7 { stock: -1 }'),
      await app.fails.update('Item @id == 7 { code: "abcd" }'),
    ];
    expect(refusals).toMatchObject(
      ['stock', 'code'].map((path) => ({ errorCode: 'INVALID_VALUE', issues: [{ path }] })),
    );
    expect(await app.sql('select stock, price from item')).toEqual([{ stock: 11, price: '19.00' }]);
    await app.close();
  });
});
