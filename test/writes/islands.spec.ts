import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { codeOf, column, count, faultsOf, rows } from './results.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup());
const itemsOf = (basket: number) =>
  rows(app, `select id, place, amount from item where basket_id = ${basket} order by place`);
const versions = () => column(app, 'select version from basket order by id');

describe('creating an island', () => {
  it('gives the tree of new ids, with the owned relations that the data named', async () => {
    const result = await app.create(`Basket {
      title: "gifts", buyer: 1, wrap: { paper: "gold" },
      items: [{ place: 1, ware: 1, remarks: [{ words: "a" }, { words: "b" }] }, { place: 2, ware: { @id: 2 } }]
    }`);
    expect(result).toEqual({
      '@id': 3,
      wrap: { '@id': 2 },
      items: [{ '@id': 4, remarks: [{ '@id': 3 }, { '@id': 4 }] }, { '@id': 5 }],
    });
    expect(await rows(app, 'select wrap_id, version from basket where id = 3')).toEqual([[2, 1]]);
    expect(await column(app, 'select item_id from remark where id > 2')).toEqual([4, 4]);
  });

  it('answers an empty owned relation as it was given', async () => {
    expect(await app.create('Basket { title: "x", buyer: 1, wrap: null, items: [] }')).toEqual({
      '@id': 3,
      wrap: null,
      items: [],
    });
    expect(await app.create('Basket []')).toEqual([]);
  });

  it('takes arguments at any place of the data', async () => {
    const args = { title: 'mixed', item: { place: 1, ware: 3 }, remarks: { '@add': { words: 'c' } } };
    await app.create(
      'Basket { title: ?title, buyer: 2, items: [?item, { place: 2, ware: 1, remarks: ?remarks }] }',
      args,
    );
    expect(
      await rows(
        app,
        'select ware_id, (select words from remark where item_id = i.id) from item i where basket_id = 3 order by id',
      ),
    ).toEqual([
      [3, null],
      [1, 'c'],
    ]);
  });

  it('adds a detail to a stored owner', async () => {
    expect(await app.create('Remark { @parent: 2, words: "plum" }')).toEqual({ '@id': 3 });
    expect(await codeOf(app.fails.create('Remark { @parent: 99, words: "x" }'))).toBe('NOT_FOUND');
    expect(await faultsOf(app.fails.create('Remark { words: "x" }'))).toEqual(['@parent']);
    expect(await rows(app, 'select item_id, words from remark where id > 2')).toEqual([[2, 'plum']]);
  });
});

describe('a detail', () => {
  it.each(['null', '@del 1', '@add []', '{}'])('is not left without its owner by @parent: %s', async (value) => {
    expect(await faultsOf(app.fails.create(`Wrap { @parent: ${value}, paper: "x" }`))).toEqual(['@parent']);
    expect(await faultsOf(app.fails.update(`Wrap @id == 1 { @parent: ${value} }`))).toEqual(['@parent']);
  });
});

describe('an owned collection', () => {
  it('is saved whole: patched, created and deleted', async () => {
    await app.update('Basket @id == 1 { items: [{ @id: 2, amount: 9 }, { place: 3, ware: 3 }] }');
    expect(await itemsOf(1)).toEqual([
      [2, 2, 9],
      [4, 3, 1],
    ]);
    expect(await column(app, 'select words from remark')).toEqual(['small jars']);
  });

  it('frees unique keys before it uses them again', async () => {
    await app.update('Basket @id == 1 { items: [{ @id: 2, place: 1 }, { place: 2, ware: 3 }] }');
    expect(await itemsOf(1)).toEqual([
      [2, 1, 1],
      [4, 2, 1],
    ]);
  });

  it('applies removals first, whatever the order written', async () => {
    await app.update(
      'Basket @id == 1 { items: @add { place: 1, ware: 3 } @set { @id: 2, amount: amount + 4 } @del 1 }',
    );
    expect(await itemsOf(1)).toEqual([
      [4, 1, 1],
      [2, 2, 5],
    ]);
    expect(await codeOf(app.fails.update('Basket @id == 1 { items: @set { @id: 2, amount: 1 } @del 2 }'))).toBe(
      'NOT_FOUND',
    );
  });

  it('takes back what a query gave', async () => {
    const basket = await app.query(
      'Basket @id == 1 { title, buyer { @id }, items { *, @parent, ware, remarks { * } } }',
    );
    basket.items[0].remarks[0].words = 'in bags';
    await app.update('Basket @id == 1 ?basket', { basket });
    expect(await rows(app, 'select id, words from remark order by id')).toEqual([
      [1, 'in bags'],
      [2, 'small jars'],
    ]);
  });

  it.each(['@set { @id: 3, amount: 2 }', '@del 3', '[{ @id: 3 }]', '@set { @id: 1, remarks: @del 2 }'])(
    "does not reach another owner's rows with %s",
    async (value) => {
      expect(await codeOf(app.fails.update(`Basket @id == 1 { items: ${value} }`))).toBe('NOT_FOUND');
      expect([await itemsOf(2), await count(app, 'remark')]).toEqual([[[3, 1, 6]], 2]);
    },
  );

  it('does not let a nested row name another owner', async () => {
    const code = 'Basket @id == 1 { items: @set { @id: 2, @parent: 2 } }';
    expect(await faultsOf(app.fails.update(code))).toEqual(['items.@set.@parent']);
  });

  it('gives each row of a write by filter its own details', async () => {
    expect(await app.update('Basket | true | { items: @add { place: 7, ware: 3 } }')).toEqual({ count: 2 });
    expect(await column(app, 'select basket_id from item where place = 7 order by 1')).toEqual([1, 2]);
  });
});

describe.each([
  {
    side: 'the detail',
    owner: 'Buyer',
    name: 'card',
    entity: 'Card',
    field: 'holder',
    join: 'card d join buyer o on o.id = d.buyer_id',
  },
  {
    side: 'the owner',
    owner: 'Basket',
    name: 'wrap',
    entity: 'Wrap',
    field: 'paper',
    join: 'wrap d left join basket o on o.wrap_id = d.id',
  },
])('an owned reference whose key $side holds', ({ owner, name, entity, field, join }) => {
  const stored = () => rows(app, `select o.id as owner, d.id, d.${field} from ${join} order by d.id`);

  it('is created, patched and deleted', async () => {
    await app.update(`${owner} @id == 2 { ${name}: { ${field}: "new" } }`);
    await app.update(`${owner} @id == 1 { ${name}: { ${field}: "patched" } }`);
    expect(await stored()).toEqual([
      [1, 1, 'patched'],
      [2, 2, 'new'],
    ]);
    await app.update(`${owner} @id == 1 { ${name}: null }`);
    await app.delete(`${entity} @id == 2`);
    expect(await stored()).toEqual([]);
  });

  it('asks for required fields only where it has to be created', async () => {
    await app.update(`${owner} @id == 1 { ${name}: {} }`);
    expect(await faultsOf(app.fails.update(`${owner} @id == 2 { ${name}: {} }`))).toEqual([`${name}.${field}`]);
  });

  it('moves to a vacant owner', async () => {
    await app.update(`${entity} @id == 1 { @parent: 2, ${field}: "moved" }`);
    expect(await stored()).toEqual([[2, 1, 'moved']]);
  });

  it('is not filled twice by one list', async () => {
    const item = `{ @parent: 2, ${field}: "x" }`;
    expect(await codeOf(app.fails.create(`${entity} [${item}, ${item}]`))).toBe('CONFLICT');
  });

  it("refuses another owner's id", async () => {
    expect(await codeOf(app.fails.update(`${owner} @id == 2 { ${name}: { @id: 1, ${field}: "x" } }`))).toBe(
      'NOT_FOUND',
    );
  });
});

describe('a filled owned reference', () => {
  it('gives way only where it is declared to', async () => {
    expect(await codeOf(app.fails.create('Wrap { @parent: 1, paper: "red" }'))).toBe('CONFLICT');
    await app.create('Card { @parent: 1, holder: "second" }');
    expect(await rows(app, 'select buyer_id, holder from card')).toEqual([[1, 'second']]);
  });
});

describe('deleting', () => {
  it('takes the whole island, without cascades in the database', async () => {
    expect(await app.delete('Basket @id == 1')).toEqual({ '@id': 1 });
    const left = await Promise.all(['basket', 'wrap', 'item', 'remark', 'ware'].map((table) => count(app, table)));
    expect(left).toEqual([1, 0, 1, 1, 3]);
  });

  it('is refused while another island links to the row', async () => {
    const refusal = await app.fails.delete('Buyer @id == 1');
    expect([refusal.errorCode, await count(app, 'card')]).toEqual(['CONFLICT', 1]);
    expect(refusal.message).not.toMatch(/foreign|buyer_id/);
  });
});

describe("an island's version", () => {
  it.each([
    'update Remark @id == 1 { words: "deep" }',
    'create Item { @parent: 1, place: 5, ware: 1 }',
    'delete Item @id == 2',
    'update Item | @parent == 1 | { amount: 3 }',
    'update Basket @id == 1 { title: "both", wrap: null, items: [{ @id: 2, place: 1 }, { place: 2, ware: 1 }] }',
    'update Ware @id == 3 { sales: @add 1 }',
  ])('rises once with: %s', async (code) => {
    await app.run(code);
    expect(await versions()).toEqual([2, 1]);
  });

  it('rises on both sides of a move', async () => {
    await app.update('Item @id == 2 { @parent: 2 }');
    expect([await versions(), await itemsOf(2)]).toEqual([
      [2, 2],
      [
        [3, 1, 6],
        [2, 2, 1],
      ],
    ]);
  });

  it('stays with an empty patch', async () => {
    await app.run('update Basket @id == 1 {} update Item @id == 1 {}');
    expect(await versions()).toEqual([1, 1]);
  });

  it('turns away a form that was read before a detail changed', async () => {
    await app.update('Item @id == 1 { amount: 3 }');
    expect(await codeOf(app.fails.update('Basket @id == 1 | version == 1 | { items: [] }'))).toBe('CONFLICT');
    expect(await itemsOf(1)).toHaveLength(2);
  });
});
