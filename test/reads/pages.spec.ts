import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

const app = useApp(worldSetup());

describe('order', () => {
  it.each([
    ['sort rank { name }', [2, 3, 5, 1, 4]],
    ['sort rank desc { name }', [4, 1, 5, 2, 3]],
    ['sort rank nulls first, name desc { name }', [4, 3, 2, 5, 1]],
    ['sort n desc { n: count(tags) }', [1, 2, 5, 3, 4]],
    ['{ (dsc 2) name, (asc 1) team }', [5, 2, 1, 3, 4]],
    ['limit 2 page 3 { name }', [5]],
    ['offset 3 { name }', [4, 5]],
  ])('%s', async (rest, expected) => {
    expect(ids(await app.query(`Person ${rest}`))).toEqual(expected);
  });

  it('may be passed as data', async () => {
    const order = ['team.name desc', 'salary'];
    expect(ids(await app.query('Person sort ?order { name }', { order }))).toEqual([4, 3, 2, 1, 5]);
  });

  it.each([-1, 1.5, null, 'many'])('refuses a limit of %j', async (n) => {
    expect((await app.fails.query('Person limit ?n { name }', { n })).errorCode).toBe('INVALID_VALUE');
  });

  it('gives no rows for a page far past the end', async () => {
    expect(await app.query('Person limit 100 page ?p { name }', { p: Number.MAX_SAFE_INTEGER })).toEqual([]);
  });
});

describe('cursors', () => {
  const page = (way: string, cursor: string | null, limit = 2) =>
    app.query(`Person sort rank limit ?limit ${way} ?cursor with total, cursors { name }`, { cursor, limit });

  it('come with a total that ignores them', async () => {
    const second = await page('after', (await page('after', null)).next);
    expect([ids(second.items), second.total]).toEqual([[5, 1], 5]);
  });

  it('page a collection under a target', async () => {
    const text = 'Team @id == 1 { people sort name limit 2 after ?c with cursors { name } }';
    const first = (await app.query(text, { c: null })).people;
    expect((await app.query(text, { c: first.next })).people).toMatchObject({ items: [{ '@id': 5 }], next: null });
  });

  it('go on from a page that was found by its number, and work without "with cursors"', async () => {
    const { prev, next } = await app.query('Person sort rank limit 2 page 2 with cursors { name }');
    expect(ids(await app.query('Person sort rank before ?prev { name }', { prev }))).toEqual([2, 3]);
    expect(ids(await app.query('Person sort rank after ?next { name }', { next }))).toEqual([4]);
  });

  it('lose no row across an empty page', async () => {
    const { next } = await page('after', null);
    const empty = await page('after', next, 0);
    expect(ids((await page('after', empty.next)).items)).toEqual([5, 1]);
    expect(ids((await page('before', empty.prev)).items)).toEqual([2, 3]);
  });

  it('are refused when damaged, or made for another sort or entity', async () => {
    const { next } = await page('after', null);
    const attempts = [
      ['Person sort rank', next.replace('W', 'X')],
      ['Person sort rank', next.slice(0, -1)],
      ['Person sort rank', ''],
      ['Person sort rank desc', next],
      ['Person sort boss.rank', next],
      ['Tag sort rank', next],
    ];
    for (const [list, cursor] of attempts) {
      expect((await app.fails.query(`${list} after ?cursor { name }`, { cursor })).errorCode).toBe('INVALID_VALUE');
    }
  });

  it('of format 1 keep opening', async () => {
    expect(ids((await page('after', 'c1WzAsIjEiLCIzIl0.n9a8eWt4Zhn')).items)).toEqual([5, 1]);
  });
});
