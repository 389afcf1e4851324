import { describe, expect, it } from '@jest/globals';
import { getIntrospectionQuery } from 'graphql';
import { type Json, useApp } from '../support/index.js';
import { ANN, library } from './library.js';
import { data, failure } from './requests.js';

const app = useApp(library({ options: { limits: (context: Json) => context.limits ?? {} } }));
const under = (limits: object) => app.as({ ...ANN, limits });
const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, n) => make(n)).join(' ');

describe('a document is refused before it is validated', () => {
  const doubling = times(40, (n) => `fragment F${n} on Book { a: author { ...F${n + 1} } b: author { ...F${n + 1} } }`);
  const chain = times(100, (n) => `fragment F${n} on Book { ...F${n + 1} }`);
  it.each([
    ['for its length', `{ wrong } #${'x'.repeat(70_000)}`, 'codeLength'],
    ['for its brackets', `{ wrong(a: ${'['.repeat(20_000)}) }`, 'nesting'],
    ['for fragments that double', `{ wrong { ...F20 } } ${doubling}`, 'codeLength'],
    ['for a chain of fragments', `{ wrong { ...F0 } } ${chain}`, 'nesting'],
    ['for a field that it repeats', `{ ${'wrong '.repeat(5000)} }`, 'codeLength'],
    ['for fragments side by side', `{ ${times(2000, (n) => `...F${n}`)} }`, 'codeLength'],
    [
      'for directives that many operations share',
      `{ wrong } ${times(900, (n) => `fragment G${n} on Query { ...F }`)} fragment F on Query { a ${'@b '.repeat(9000)} }`,
      'codeLength',
    ],
  ])('%s', async (_, query, limit) => {
    const error = await failure(app, query);
    expect([error.code, error.message]).toEqual(['LIMIT_EXCEEDED', expect.stringContaining(`limits.${limit}`)]);
  });

  it('but a cycle of fragments is reported as one', async () => {
    const query = '{ bookList { ...A } } fragment A on Book { author { books { ...A } } }';
    expect((await failure(app, query)).message).toContain('within itself');
  });
});

describe("the caller's limits", () => {
  const TWO_DEEP = '{ bookConnection { edges { node { author { booksConnection { edges { node { title } } } } } } } }';

  it('count the relations of the model, and not the wrappers of a connection', async () => {
    expect((await data(under({ depth: 2, relations: 2 }), TWO_DEEP)).bookConnection.edges).toHaveLength(3);
    expect((await failure(under({ depth: 1 }), TWO_DEEP)).message).toContain('limits.depth');
    expect((await failure(under({ relations: 1 }), TWO_DEEP)).message).toContain('limits.relations');
  });

  it.each([
    ['statements', 1, '{ a: tagList { code } b: tagList { code } }'],
    ['rows', 2, '{ bookConnection { nodes { title } } }'],
    ['codeLength', 10, '{ tagList { code } }'],
    ['resultBytes', 2000, `{ bookConnection { edges { ${times(50, (n) => `c${n}: cursor`)} } } }`],
  ])('bound %s', async (name, bound, query) => {
    expect((await failure(under({ [name]: bound }), query)).message).toContain(`limits.${name}`);
  });

  it('undo a mutation whose answer is too large', async () => {
    const cursors = `notesConnection { edges { ${times(50, (n) => `c${n}: cursor`)} } }`;
    const query = `mutation { a: deleteBook(rowId: 2) { id } b: updateBook(rowId: 1, data: { title: "new" }) { ${cursors} } }`;
    const error = await failure(under({ resultBytes: 2000 }), query);
    expect(error.message).toContain('limits.resultBytes');
    expect(await app.sql('select title from book where id < 3 order by id')).toEqual([{ title: 'c' }, { title: 'a' }]);
  });

  it('let a total count more rows than a list may hold', async () => {
    expect(await data(under({ rows: 1 }), '{ bookConnection { totalCount } }')).toEqual({
      bookConnection: { totalCount: 3 },
    });
  });

  it('bound the nesting of variables', async () => {
    const where = Array.from({ length: 100 }).reduce<object>((not) => ({ not }), {});
    const error = await failure(app, 'query ($where: TagWhere) { tagList(where: $where) { code } }', { where });
    expect(error.message).toContain('limits.nesting');
  });
});

describe('a variable counts in full for each use', () => {
  const long = 'x'.repeat(50_000);
  const inList = (uses: number) =>
    `query ($v: String) { tagList(where: { code: { in: [${'$v '.repeat(uses)}] } }) { code } }`;

  it.each([
    [
      'in a filter',
      `query ($v: TagWhere!) { tagList(where: { and: [${'$v '.repeat(50)}] }) { code } }`,
      { and: Array(9000).fill({}) },
    ],
    ['in a list', inList(50), long],
    [
      'in sorts',
      `query ($v: [NoteOrderBy!]) { bookList { ${times(50, (n) => `n${n}: notes(orderBy: $v) { id }`)} } }`,
      Array(3000).fill({ text: 'ASC' }),
    ],
    [
      'in data',
      `mutation ($v: [NoteNestedCreateInput!]) { ${times(50, (n) => `u${n}: updateBook(rowId: 1, data: { notes: { add: $v } }) { id }`)} }`,
      Array(3000).fill({ text: '' }),
    ],
  ])('%s', async (_, query, v) => {
    expect((await failure(app.as(ANN), query, { v })).message).toContain('Written out in full');
  });

  it('also where the plan is cached, and a few uses pass', async () => {
    expect(await data(app, inList(50), { v: 'old' })).toEqual({ tagList: [{ code: 'old' }] });
    expect((await failure(app, inList(50), { v: long })).message).toContain('Written out in full');
    expect(await data(app, inList(5), { v: long })).toEqual({ tagList: [] });
  });
});

describe('introspection', () => {
  it('is answered where each fragment spreads the next twice', async () => {
    const fragments = times(40, (n) => `fragment F${n} on __Type { ...F${n + 1} ...F${n + 1} }`);
    const query = `{ __type(name: "Tag") { ...F0 } } ${fragments} fragment F40 on __Type { name }`;
    expect(await data(app, query)).toEqual({ __type: { name: 'Tag' } });
  });

  it('passes under any limits, as the standard query', async () => {
    const caller = under({ codeLength: 10, nesting: 1, depth: 0, relations: 0, resultBytes: 1, statements: 0 });
    const query = getIntrospectionQuery({
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      inputValueDeprecation: true,
    });
    expect((await data(caller, query)).__schema.queryType).toMatchObject({ name: 'Query' });
  });

  it('is refused where it has many short values', async () => {
    const query = `{ __schema { types { inputFields { ${times(200, (n) => `d${n}: description`)} } } } }`;
    expect(await failure(app.as(ANN), query)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  it('is refused where it would repeat the schema many times', async () => {
    const query = `{ ${times(200, (n) => `s${n}: __schema { ...All }`)} }
      fragment All on __Schema { types { name inputFields { name type { name inputFields { name } } } } }`;
    expect(await failure(app, query)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});
