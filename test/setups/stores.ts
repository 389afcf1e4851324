import { expect } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService, IdempotencyRecord } from 'fatcoach';
import { LINKED, mark, markDetail, modelSetup, OWNED, table } from '../access/define.js';
import { databaseEngine, startApp, type AppSetup, type Json, type TestApp } from '../support/index.js';
import { column } from '../writes/results.js';

/* One small app with a value of each type and a relation of each kind, for each set-up to be tried on. */

const IS_POSTGRES = databaseEngine === 'postgresql';

export function storeSetup({ orm, options, ...setup }: Partial<AppSetup> = {}): AppSetup {
  const Keeper = table(
    'Keeper',
    { name: p.string(), gone: p.boolean().default(false) },
    { filters: { present: { cond: { gone: false }, default: true } } },
  );
  const Brand = table('Brand', { name: p.string() });
  const Address = table('Address', { town: p.string(), since: p.datetime(3).nullable() }, { embeddable: true });
  const Sign = table('Sign', { words: p.string(), store: () => p.oneToOne(Store).owner().inversedBy('sign') });
  const Rack = table(
    'Rack',
    { label: p.string(), stock: p.integer(), store: () => p.manyToOne(Store) },
    { checks: [{ name: 'rack_stock_check', expression: 'stock >= 0' }] },
  );
  const Store: Json = table('Store', {
    name: p.string().unique(),
    revised: p.datetime(3).version(),
    opened: p.datetime(3).nullable(),
    day: p.date().nullable(),
    ratio: p.double().nullable(),
    rent: p.decimal().precision(10).scale(2).nullable(),
    serial: p.bigint().nullable(),
    open: p.boolean().default(true),
    tags: p.array().nullable(),
    notes: p.json().nullable(),
    logo: p.blob().nullable(),
    ...(IS_POSTGRES && { lease: p.interval().nullable() }),
    address: () => p.embedded(Address).object().nullable(),
    keeper: () => p.manyToOne(Keeper).nullable().deleteRule('no action'),
    brands: () => p.manyToMany(Brand),
    sign: () => p.oneToOne(Sign).mappedBy('store').nullable(),
    racks: () => p.oneToMany(Rack).mappedBy('store'),
  });
  const marks = [
    mark(Store, { keeper: LINKED, brands: LINKED, sign: OWNED, racks: OWNED }),
    ...[Keeper, Brand].map((entity) => mark(entity)),
    ...[Sign, Rack].map((entity) => markDetail(entity)),
  ];
  return modelSetup(marks, {
    ...setup,
    orm,
    unmarked: [Address, IdempotencyRecord],
    options: { idempotency: true, ...options },
  });
}

const NAME = String.raw`it's a \ "naïve" ? :name 50% 🙂`;

const VALUES = {
  name: NAME,
  opened: '2024-03-04T05:06:07.089Z',
  day: '2024-03-04',
  ratio: 0.25,
  rent: '1200.50',
  serial: '9007199254740991',
  open: false,
  tags: ['a', 'b c'],
  notes: { list: [1, null, 'x\\y'], empty: '' },
  logo: 'AAEC/1wn',
  ...(IS_POSTGRES && { lease: 'P1Y2M3DT4H' }),
  address: { town: 'Åre', since: '2020-02-29T10:00:00.000Z' },
};

const FIELDS = Object.keys(VALUES).join(', ');
const RACKS = [
  { label: 'top', stock: 1 },
  { label: '', stock: 2 },
  { label: 'low', stock: 4 },
];

export async function startStores(setup?: Partial<AppSetup>): Promise<TestApp> {
  return startApp(storeSetup(setup));
}

/** Reads and writes in each way, and checks the answers and the rows. `schema` is where the tables are. */
export async function exercise(app: TestApp, schema?: string): Promise<void> {
  const stored = (columns: string, name: string) =>
    column(app, `select ${columns} from ${schema ? `${schema}.` : ''}${name} order by id`);
  await app.run('create Keeper [{ name: "Ann" }, { name: "Bob" }]; create Brand [{ name: "x" }, { name: "y" }]');

  const create = () =>
    app.withHeaders({ 'Idempotency-Key': 'k' }).create('Store ?store returning { name }', {
      store: { ...VALUES, keeper: 1, brands: [1, 2], sign: { words: 'hi' }, racks: RACKS },
    });
  expect([await create(), await create()]).toEqual(Array(2).fill({ '@id': 1, name: NAME }));
  const other = (await app.create('Store { name: "other", ratio: 0.3333333333333333 }'))['@id'];
  await reads(app, other);

  await app.update('Store @id == 1 | count(racks) == 3 | { rent: rent + 1, keeper: 2, brands: @del 1, racks: @del 2 }');
  await app.update('Rack | stock > 0 | { stock: stock * 2 }');
  await app.upsert('Store by name { name: "other", open: false }');
  expect(await app.query(`Store @id == 1 { ${FIELDS}, keeper: keeper.@id, brands { name } }`)).toEqual({
    '@id': 1,
    ...VALUES,
    rent: '1201.50',
    keeper: 2,
    brands: [{ '@id': 2, name: 'y' }],
  });
  await refusals(app);

  await app.em().transactional(async () => {
    await app.nest.get(FcService).trusted.update('Store @id == 1 { racks: @add { label: "new", stock: 3 } }');
  });
  expect([await stored('stock', 'rack'), await stored('name', 'store')]).toEqual([
    [2, 8, 3],
    [NAME, 'other'],
  ]);

  expect(await app.delete('Store | not open |')).toEqual({ count: 2 });
  expect([await stored('id', 'store'), await stored('id', 'rack'), await stored('id', 'sign')]).toEqual([[], [], []]);
}

async function reads(app: TestApp, other: number): Promise<void> {
  // A statement is prepared from its second run.
  for (let run = 0; run < 3; run++) {
    expect(
      await app.query(
        `Store | name == ?name | { ${FIELDS}, keeper.name, sign.words, brands { name }, racks sort stock desc limit 2 { label } }`,
        { name: NAME },
      ),
    ).toEqual([
      {
        '@id': 1,
        ...VALUES,
        keeper: { '@id': 1, name: 'Ann' },
        sign: { '@id': 1, words: 'hi' },
        brands: [
          { '@id': 1, name: 'x' },
          { '@id': 2, name: 'y' },
        ],
        racks: [
          { '@id': 3, label: 'low' },
          { '@id': 2, label: '' },
        ],
      },
    ]);
  }
  expect(
    await app.query(
      String.raw`Store | opened == ?at and day < #2024-03-05 and address.since < ?at and contains(name, "\\") and name ilike "IT%" and not (rent between 1 and 2) | {
        mean: round(avg(racks, stock), 6), third: round(rent / 3, 6), less: keeper.@id - 3, text: concat("", day, " ", rent), blank: count(racks, label == "")
      }`,
      { at: VALUES.opened },
    ),
  ).toEqual([{ '@id': 1, mean: 2.333333, third: 400.166667, less: -2, text: '2024-03-04 1200.50', blank: 1 }]);
  expect(await app.query('Rack group big: stock > 1 sort big { big, total: sum(stock) }')).toEqual([
    { big: false, total: 1 },
    { big: true, total: 6 },
  ]);

  for (const key of ['ratio', 'opened nulls last', 'day nulls last']) {
    const ids: unknown[] = [];
    let cursor = null;
    do {
      const page: Json = await app.query(`Store sort ${key} limit 1 after ?cursor with cursors { @id }`, { cursor });
      ids.push(...page.items.map((item: Json) => item['@id']));
      cursor = page.next;
    } while (cursor && ids.length < 4);
    expect(ids).toEqual([1, other]);
  }
}

/** Each names what is at fault, and changes nothing. */
async function refusals(app: TestApp): Promise<void> {
  const errors = [
    await app.fails.create('Store { name: "other" }'),
    await app.fails.delete('Keeper @id == 2'),
    await app.fails.run('update Rack @id == 1 { stock: 9 }; update Rack @id == 3 { stock: -1 }'),
  ];
  expect(errors).toMatchObject([
    { errorCode: 'CONFLICT', message: 'Another Store has the same "name".' },
    { errorCode: 'CONFLICT', message: 'The Keeper is still linked to from other rows.' },
    { errorCode: 'INVALID_VALUE', issues: [{ path: 'stock' }] },
  ]);
}
