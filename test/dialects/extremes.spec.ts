import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { onlyOn, useApp, type Json } from '../support/index.js';
import { pantrySetup, withJarQueries } from './pantry.js';

// These run on PostgreSQL too, which is what makes their answers the right ones.
const app = withJarQueries(useApp(pantrySetup()));
beforeEach(() => app.sql('delete from jar'));

/** Stores a jar for each value, from the last, so that their ids are not in the same order. */
async function store(field: string, values: readonly unknown[]): Promise<void> {
  await app.create('Jar ?jars', { jars: values.toReversed().map((value) => ({ [field]: value, rack: 1 })) });
}

async function read(clauses: string, expression: string): Promise<unknown[]> {
  return (await app.query(`Jar ${clauses} { v: ${expression} }`)).map(({ v }: Json) => v);
}

async function walk(sort: string, expression: string): Promise<unknown[]> {
  const code = `Jar sort ${sort} limit 1 after ?cursor with cursors { v: ${expression} }`;
  const values = [];
  let cursor = null;
  do {
    const page: Json = await app.query(code, { cursor });
    values.push(page.items[0].v);
    cursor = page.next;
  } while (cursor !== null && values.length < 50);
  return values;
}

describe('floats with every digit in use', () => {
  const floats = [-0.00012345678901234567, -1.3322676295501878e-15, -1.2345678901234567e-100, 0, 100, 1e21, null];

  it.each(['ratio', 'ratio * 1', 'coalesce(ratio, ratio)'])('are shown and paged by as %s', async (expression) => {
    await store('ratio', floats);
    expect(await read(`sort ${expression}`, expression)).toEqual(floats);
    expect(await walk(expression, expression)).toEqual(floats);
  });
});

it('has no negative zero in a remainder', async () => {
  await store('price', ['-3.00']);
  expect(await read('| price % 1 == 0 and not (price % 1 < 0) |', 'price % 1')).toEqual(['0.00']);
});

it('compares a time with a given one', async () => {
  await store('boiled', ['00:00:00', '09:00:00', '15:10:30']);
  expect(await read('| boiled > "09:00:00" |', 'boiled')).toEqual(['15:10:30']);
  expect(await read('| boiled in ["09:00:00", "10:00:00"] |', 'boiled')).toEqual(['09:00:00']);
});

describe('values inside JSON', () => {
  const sorted = ['10', '9', 'a', 'a b', -20, -3, 9.5, 10, 10, 1e21, false, true, [1], [2], { a: 1 }, { a: 2 }, null];
  const facts = sorted.map((n) => ({ n }));

  it('sort by type and then by value', async () => {
    await store('facts', facts);
    expect(await read('sort facts.n', 'facts.n')).toEqual(sorted);
    expect(await read('sort facts.n desc nulls last limit 3', 'facts.n')).toEqual([{ a: 2 }, { a: 1 }, [2]]);
    const rack = await app.query('Rack @id == 1 { jars sort facts.n limit 7 { v: facts.n } }');
    expect(rack.jars.map(({ v }: Json) => v)).toEqual(sorted.slice(0, 7));
  });

  it('are paged in that order', async () => {
    await store('facts', facts);
    expect(await walk('facts.n', 'facts.n')).toEqual(sorted);
    expect(await walk('facts.n desc', 'facts.n')).toEqual(sorted.toReversed());
    expect(await walk('facts', 'facts')).toEqual(await read('sort facts', 'facts'));
  });

  it('order their groups', async () => {
    await store('facts', facts);
    expect(await read('group n: facts.n', 'n')).toEqual([...new Set(sorted)]);
  });
});

describe('a sort key that the server knows is never null', () => {
  async function expectOrder(sort: string, grams: readonly number[]): Promise<void> {
    await store('grams', [1, 2, 3]);
    expect(await read(`sort ${sort}`, 'grams')).toEqual(grams);
    const code = `Rack @id == 1 { whole: jars sort ${sort} { grams }, paged: jars sort ${sort} limit 3 { grams } }`;
    const jars = grams.map((each) => ({ grams: each }));
    expect(await app.query(code)).toMatchObject({ whole: jars, paged: jars });
  }

  it.each([
    ['coalesce(@id, 0) nulls first', [3, 2, 1]],
    ['if(grams > 1, @id, @id) desc nulls last', [1, 2, 3]],
  ])('keeps its direction in %s', expectOrder);

  onlyOn(['mysql', 'mariadb'], 'alters a column in their syntax').describe('though the mapping allows it', () => {
    beforeEach(() => app.sql('alter table jar modify grams int unsigned not null'));
    afterEach(() => app.sql('alter table jar modify grams int unsigned null'));

    it.each([
      ['grams nulls first', [1, 2, 3]],
      ['grams desc nulls last', [3, 2, 1]],
      ['grams == null desc, grams', [1, 2, 3]],
      ['if(grams == null, @type, @type) desc, grams', [1, 2, 3]],
    ])('keeps its direction in %s', expectOrder);
  });
});

it('reads a long array whose items need quotes', async () => {
  const spices = Array.from({ length: 3000 }, (_, index) => [`a,${index}`, '', ',', '\\s', '$1', 'b'][index % 6]);
  await store('spices', [spices]);
  expect(await read('', 'spices')).toEqual([spices]);
});

it('sorts rows that hold large JSON values', async () => {
  await store('grams', [1, 2, 3]);
  await app.sql(`update jar set facts = '["${'x'.repeat(600_000)}"]'`);
  expect(await read('sort grams limit 2', 'grams')).toEqual([1, 2]);
  expect(await walk('grams', 'facts')).toHaveLength(3);
  const rack = await app.query('Rack @id == 1 { jars sort grams limit 2 { grams } }');
  expect(rack.jars).toMatchObject([{ grams: 1 }, { grams: 2 }]);
});
