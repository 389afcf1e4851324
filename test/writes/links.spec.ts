import { describe, expect, it } from '@jest/globals';
import { onlyOn, useApp } from '../support/index.js';
import { codeOf, column, count, faultsOf } from './results.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup());
const shelves = () => column(app, 'select shelf_id from ware order by id');
const labels = () => column(app, `select ware_id || ':' || label_id from ware_labels order by 1`);
const tenants = () => column(app, 'select tenant_id from locker order by id');

describe('a linked reference', () => {
  it.each([
    ['2', 2],
    ['{ @id: 2 }', 2],
    ['"2"', 2],
    ['@add 2', 2],
    ['@add 2 @del 1', 2],
    ['null', null],
    ['@del 1', null],
    ['@del 2', 1],
    ['shelf + 1', 2],
  ])('takes %s', async (value, expected) => {
    await app.update(`Ware @id == 1 { shelf: ${value} }`);
    expect(await shelves()).toEqual([expected, 1, null]);
  });

  it.each(['{ @id: 2, wares: [] }', '{}', '[2]', '@add [1, 2]', 'true'])('refuses %s', async (value) => {
    expect(await faultsOf(app.fails.update(`Ware @id == 1 { shelf: ${value} }`))).toEqual(['shelf']);
  });

  it('that is required cannot be cleared', async () => {
    expect(await app.update('Basket @id == 1 { buyer: @del 2 }')).toEqual({ '@id': 1 });
    expect(await faultsOf(app.fails.update('Basket @id == 1 { buyer: @del 1 }'))).toEqual(['buyer']);
    expect(await faultsOf(app.fails.create('Basket { title: "x", buyer: @del 1 }'))).toEqual(['buyer']);
  });

  it('needs its target, and says where it was named', async () => {
    const refusal = await app.fails.create(
      'Basket { title: "x", buyer: 1, items: [{ place: 1, ware: 1 }, { place: 2, ware: 77 }] }',
    );
    expect(refusal).toMatchObject({ errorCode: 'NOT_FOUND', message: expect.stringContaining('items[1].ware') });
  });

  it('is set from the side without the key, which frees the former holder', async () => {
    await app.update('Buyer @id == 1 { locker: 2 }');
    expect(await tenants()).toEqual([null, 1]);
    await app.create('Buyer { name: "Kaja", locker: 2 }');
    expect(await tenants()).toEqual([null, 3]);
    await app.update('Buyer @id == 3 { locker: null }');
    expect(await tenants()).toEqual([null, null]);
  });

  it('does not take a one-to-one target from its holder', async () => {
    const refusal = await app.fails.update('Locker @id == 2 { tenant: 1 }');
    expect(refusal).toMatchObject({ errorCode: 'CONFLICT', message: expect.stringContaining('"tenant"') });
  });
});

describe('a one-to-many link', () => {
  it.each([
    ['[2, 3]', [null, 1, 1]],
    ['[]', [null, null, null]],
    ['@add [3, 3, 1]', [1, 1, 1]],
    ['@del [2, 3, 99]', [1, null, null]],
    ['@add 1 @del 1', [1, 1, null]],
  ])('takes %s', async (value, expected) => {
    await app.update(`Shelf @id == 1 { wares: ${value} }`);
    expect(await shelves()).toEqual(expected);
  });

  it('takes rows from their former holder, for a new row too', async () => {
    await app.create('Shelf { wares: [1, 3] }');
    expect(await shelves()).toEqual([3, 1, 3]);
  });

  it('cannot lose a row whose link is required', async () => {
    expect(await faultsOf(app.fails.update('Buyer @id == 1 { baskets: [] }'))).toEqual(['baskets']);
  });
});

describe('a many-to-many link', () => {
  it.each([
    ['Ware @id == 1 { labels: [2, 3] }', ['1:2', '1:3']],
    ['Ware @id == 1 { labels: @add [1, 3] @del [2, 99] }', ['1:1', '1:3']],
    ['Ware | true | { labels: @add 1 @del 2 }', ['1:1', '2:1', '3:1']],
    ['Label @id == 1 { wares: [2, 3] }', ['1:2', '2:1', '3:1']],
    ['Label @id == 2 { wares: @add 3 @del 1 }', ['1:1', '3:2']],
  ])('follows %s', async (code, expected) => {
    await app.update(code);
    expect(await labels()).toEqual(expected);
  });

  it('takes operations as the keys of an argument', async () => {
    await app.update('Ware @id == 1 ?patch', { patch: { labels: { '@add': [{ '@id': 3 }], '@del': 1 } } });
    expect(await labels()).toEqual(['1:2', '1:3']);
  });

  it('is made with a new row on either side', async () => {
    await app.run('create Ware { sku: "rye", labels: [3] } create Label { wares: [2] }');
    expect(await labels()).toEqual(['1:1', '1:2', '2:4', '4:3']);
  });

  it('refuses a missing target, and edits of one', async () => {
    expect(await codeOf(app.fails.update('Ware @id == 1 { labels: [3, 99] }'))).toBe('NOT_FOUND');
    expect(await faultsOf(app.fails.update('Ware @id == 1 { labels: @set { @id: 1 } }'))).toEqual(['labels.@set']);
    expect(await labels()).toEqual(['1:1', '1:2']);
  });

  onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite cannot alter a constraint').it(
    'goes with its owner where the database has no cascade, and holds back the other side',
    async () => {
      const restrict = (rule: string) =>
        app.sql(
          ['ware', 'label']
            .map(
              (end) => `alter table ware_labels drop constraint ware_labels_${end}_id_foreign;
            alter table ware_labels add constraint ware_labels_${end}_id_foreign foreign key (${end}_id) references ${end} (id) on delete ${rule}`,
            )
            .join(';'),
        );
      await restrict('restrict');
      expect(await codeOf(app.fails.delete('Label @id == 1'))).toBe('CONFLICT');
      await app.run('delete Basket | true | delete Ware @id == 1');
      expect([await labels(), await count(app, 'label')]).toEqual([[], 3]);
      await restrict('cascade');
    },
  );
});
