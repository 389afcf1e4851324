import { beforeEach, expect, it } from '@jest/globals';
import { EntityManager, p } from '@mikro-orm/core';
import { ConflictException, Inject, Injectable } from '@nestjs/common';
import { FcService } from 'fatcoach';
import { mark, modelSetup, table } from '../../access/define.js';
import { type Json, numbers, useApp } from '../../support/index.js';
import { csv, ndjson, refusal } from './download.js';

const Shop: Json = table('Shop', { name: p.string(), sales: () => p.oneToMany(Sale).mappedBy('shop') });
const Sale: Json = table('Sale', {
  no: p.integer(),
  day: p.integer().serializer((day: number) => (day > 1 ? new Date(Date.UTC(2024, 0, day)) : undefined)),
  shop: () => p.manyToOne(Shop),
});

let batches: number[];
let beforeBatch: () => unknown;
beforeEach(() => {
  batches = [];
  beforeBatch = () => undefined;
});

@Injectable()
class Labels {
  constructor(
    @Inject(EntityManager) private readonly em: EntityManager,
    @Inject(FcService) private readonly fc: FcService,
  ) {}

  async resolve(sales: { no: number }[]): Promise<string[]> {
    batches.push(sales.length);
    await beforeBatch();
    const first: Json = await this.em.findOneOrFail(Shop, 1);
    const second: Json = await this.fc.trusted.query('Shop @id == 2 { name }');
    return sales.map(({ no }) => `${first.name}/${second.name}/${no}`);
  }
}

const BATCHED = { relation: 'linked', fetch: 'batch' } as const;
const label = { computed: { type: 'text', needs: ['no'], resolver: Labels } };
const app = useApp(
  modelSetup([mark(Shop, { sales: BATCHED }), mark(Sale, { shop: BATCHED, label }, { access: { read: 'no != 7' } })], {
    providers: [Labels],
    options: { export: true },
    seed: `insert into shop (name) values ('a'), ('b'), ('c');
      insert into sale (no, day, shop_id) select n, n, n % 2 + 1 from ${numbers(251)} order by n`,
  }),
);

it.each([
  'Sale sort no desc { no, shop { name } }',
  'Shop { name, sales sort no desc { no, shop { name } } }',
  'Shop { sales limit 2 { label } }',
  'Sale { day, label, shop { name } }',
])('%s is exported as `query` gives it', async (code) => {
  expect(await ndjson(app, code)).toEqual(await app.query(code));
});

it('a resolver gets at most 100 rows at a time, and may use the database', async () => {
  const records = await csv(app, 'Sale { label, shop { name } }');
  expect([records.length, records[1], records.at(-1)]).toEqual([251, ['a/b/1', 'b'], ['a/b/251', 'b']]);
  expect(batches).toEqual([100, 100, 50]);
});

it("a cell holds the JSON form of a serializer's value", async () => {
  expect((await csv(app, 'Sale limit 2 { no, day }')).join(' ')).toBe('no,day 1, 2,2024-01-02T00:00:00.000Z');
});

it("a resolver's exception in a short file is an ordinary answer", async () => {
  beforeBatch = () => batches.length > 1 && Promise.reject(new ConflictException('Closed today.'));
  expect(await refusal(app, 'Sale { label }')).toMatchObject({ statusCode: 409, message: 'Closed today.' });
});

it('every batch sees the snapshot of the first row', async () => {
  const code = 'Sale { label, shop { name } }';
  const before = await app.query(code);
  beforeBatch = () => app.sql(`update shop set name = name || '!'`);
  expect(await ndjson(app, code)).toEqual(before);
  expect((await app.query('Shop @id == 1 { name }')).name).toBe('a!!!');
});
