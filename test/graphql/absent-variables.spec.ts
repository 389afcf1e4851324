import { describe, expect, it } from '@jest/globals';
import { type Json, useApp } from '../support/index.js';
import { ANN, library } from './library.js';
import { data, failure } from './requests.js';

const app = useApp(library({ resetEach: true }));

describe('in the filter of a read', () => {
  const titles = async (where: string, variables: object) => {
    const query = `query ($a: String) { bookList(where: ${where}) { title } }`;
    return (await data(app.as(ANN), query, variables)).bookList.map(({ title }: Json) => title).join('');
  };

  it.each([
    ['{ or: [{ title: { eq: $a } }, { pages: { eq: 10 } }] }', 'a', 'ca'],
    ['{ or: [{ title: { eq: $a } }, { author: { name: { eq: $a } } }] }', 'cab', 'c'],
    ['{ not: { title: { eq: $a } } }', 'cab', 'ab'],
    ['{ not: { and: [{ title: { eq: $a } }] }, pages: { gt: 10 } }', 'cb', 'b'],
    ['{ or: [{ notes: { min: { text: { gt: $a } } } }, { pages: { eq: 20 } }] }', 'b', 'cb'],
    ['{ notes: { some: { text: { lt: $a } } } }', 'c', ''],
    ['{ or: [], title: { eq: $a } }', '', ''],
  ])('a test whose variable is absent is left out: %s', async (where, without, withIt) => {
    expect([await titles(where, {}), await titles(where, { a: 'c' })]).toEqual([without, withIt]);
  });

  it('null is a value', async () => {
    expect(await titles('{ title: { eq: $a } }', { a: null })).toBe('');
  });
});

describe('in the precondition of a write', () => {
  const title = async () => (await app.sql('select title from book where id = 1'))[0]?.title;

  it.each([
    ['Int', '{ pages: { eq: $v, gt: 0 } }', 30],
    ['IntFilter', '{ pages: $v, who: { eq: "ann" } }', { eq: 30 }],
    ['BookWhere', '{ not: $v, who: { eq: "ann" } }', { pages: { eq: 1 } }],
    ['Int', '{ pages: { nin: [$v] } }', 1],
  ])('an absent %s is refused: %s', async (type, where, v) => {
    const update = `mutation ($v: ${type}) { updateBook(rowId: 1, where: ${where}, data: { title: "new" }) { id } }`;
    const remove = `mutation ($v: ${type}) { deleteBook(rowId: 1, where: ${where}) { id } }`;
    for (const query of [update, remove])
      expect(await failure(app.as(ANN), query, {})).toMatchObject({ code: 'MISSING_ARGUMENT' });
    expect(await title()).toBe('c');
    await data(app.as(ANN), update, { v });
    expect(await title()).toBe('new');
  });

  it('an empty object is refused, and only the whole argument is optional', async () => {
    const query = 'mutation ($w: BookWhere) { updateBook(rowId: 1, where: $w, data: { title: "new" }) { id } }';
    const error = await failure(app.as(ANN), query, { w: { or: [{ pages: {} }, { pages: { eq: 30 } }] } });
    expect([error.code, error.hint, await title()]).toEqual(['INVALID_VALUE', undefined, 'c']);
    await data(app.as(ANN), query, {});
    expect(await title()).toBe('new');
  });
});
