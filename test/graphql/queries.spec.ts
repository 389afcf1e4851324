import { describe, expect, it } from '@jest/globals';
import { type Json, useApp } from '../support/index.js';
import { ANN, BOB, library } from './library.js';
import { data, failure } from './requests.js';

const app = useApp(library());
const read = (query: string, variables?: object) => data(app.as(ANN), query, variables);
const titles = (books: Json[]) => books.map(({ title }) => title).join('');

describe('a query', () => {
  it('is one statement, whose answer has just the keys that were asked for, in their order', async () => {
    app.takeSql();
    const query = '{ book(rowId: 1) { pages __typename n: title author { name rowId } notes { text } } }';
    const { text } = await app.as(ANN).post('graphql', { query });
    expect(text).toBe(
      '{"data":{"book":{"pages":30,"__typename":"Book","n":"c","author":{"name":"Ada","rowId":1},"notes":[{"text":"one"},{"text":"two"}]}}}',
    );
    expect(app.takeSql().filter((sql) => sql.includes('select'))).toHaveLength(1);
  });

  it('gives null for a row that is missing or hidden', async () => {
    expect(await read('{ a: book(rowId: 4) { title } __typename b: book(rowId: 9) { title } }')).toEqual({
      a: null,
      __typename: 'Query',
      b: null,
    });
  });

  it.each([
    ['{ pages: { gte: 20 } }', 'cb'],
    ['{ or: [{ title: { eq: "a" } }, { not: { pages: { between: [1, 25] } } }] }', 'ca'],
    ['{ genre: { eq: null } }', 'c'],
    ['{ genre: { in: [prose, poetry] } }', 'ab'],
    ['{ rowId: { nin: [1] }, author: { name: { icontains: "BE" } } }', 'ab'],
    ['{ notes: { some: { text: { startsWith: "t" } } } }', 'c'],
    ['{ notes: { count: { lt: 2 } } }', 'ab'],
    ['{ author: { books: { sum: { pages: { gt: 29 } }, max: { pages: { lt: 25 } } } } }', 'ab'],
    ['{}', 'cab'],
  ])('filters by %s', async (where, expected) => {
    expect(titles((await read(`{ bookList(where: ${where}) { title } }`)).bookList)).toBe(expected);
  });

  it.each([
    ['{ title: DESC }', 'cba'],
    ['[{ author: { name: DESC } }, { pages: DESC }]', 'bac'],
    ['{ genre: ASC_NULLS_FIRST }', 'cab'],
    ['{ genre: DESC_NULLS_LAST }', 'bac'],
    ['[{ notesAggregate: { count: ASC } }, { title: DESC }]', 'bac'],
    ['{ author: { booksAggregate: { avg: { pages: ASC } } } }', 'abc'],
  ])('sorts by %s', async (orderBy, expected) => {
    expect(titles((await read(`{ bookList(orderBy: ${orderBy}) { title } }`)).bookList)).toBe(expected);
  });

  it('sorts by a field, though an alias has its name', async () => {
    const { bookList } = await read('{ bookList(orderBy: { pages: DESC }) { pages: rowId title } }');
    expect(titles(bookList)).toBe('cba');
  });

  it('refuses two keys in one object of orderBy', async () => {
    const error = await failure(app.as(ANN), '{ bookList(orderBy: { title: ASC, pages: ASC }) { title } }');
    expect(error).toMatchObject({ code: 'INVALID_VALUE', locations: [{ line: 1, column: 21 }] });
  });

  it('follows its variables from one request to the next', async () => {
    const query = `query ($where: BookWhere, $least: Int, $by: [BookOrderBy!], $limit: Int, $more: Boolean! = false) {
      bookList(where: $where, orderBy: $by, limit: $limit) { title ... @include(if: $more) { pages } }
      bookAggregate(where: { pages: { gte: $least } }) { count }
    }`;
    const run = async (variables: object) => {
      const { bookList, bookAggregate } = await read(query, variables);
      return [titles(bookList), bookList[0].pages, bookAggregate.count];
    };
    expect(await run({})).toEqual(['cab', undefined, 3]);
    expect(await run({ least: 15, limit: 2, by: { title: 'ASC' } })).toEqual(['ab', undefined, 2]);
    expect(await run({ least: 25, limit: 1, by: { title: 'ASC' } })).toEqual(['a', undefined, 1]);
    expect(await run({ least: 25, limit: 1, by: { title: 'DESC' } })).toEqual(['c', undefined, 1]);
    expect(await run({ where: { title: { eq: 'b' } }, limit: null, more: true })).toEqual(['b', 20, 3]);
    expect(await run({ where: { pages: { eq: 10 } }, limit: null, more: true })).toEqual(['a', 10, 3]);
  });

  it('merges fragments, and takes any alias', async () => {
    const query = `{ book(rowId: 2) { ...A author { rowId } __proto__: title x: pages @skip(if: true) } }
      fragment A on Book { author { name } ... on Node { __typename } }`;
    expect(JSON.stringify(await read(query))).toBe(
      '{"book":{"author":{"name":"Bea","rowId":2},"__typename":"Book","__proto__":"a"}}',
    );
    expect(await read('{ bookList(limit: 1) { title @skip(if: true) } }')).toEqual({ bookList: [{}] });
  });

  it('aggregates the rows that the caller may read', async () => {
    const query = `{
      bookAggregate { __typename count sum { pages } avg { p: pages } min { title } max { title rowId } }
      none: bookAggregate(where: { pages: { gt: 50 } }) { sum { pages } max { pages } }
      bare: bookAggregate(where: { pages: { gt: 50 } }) { __typename }
      authorList { booksAggregate(where: { pages: { gt: 10 } }) { count sum { __typename pages } } }
    }`;
    expect(await read(query)).toEqual({
      bookAggregate: {
        __typename: 'BookAggregate',
        count: 3,
        sum: { pages: 60 },
        avg: { p: 20 },
        min: { title: 'a' },
        max: { title: 'c', rowId: 3 },
      },
      none: { sum: { pages: 0 }, max: { pages: null } },
      bare: { __typename: 'BookAggregate' },
      authorList: [30, 20].map((pages) => ({ booksAggregate: { count: 1, sum: { __typename: 'BookSum', pages } } })),
    });
  });
});

describe('a connection', () => {
  const PAGE = `query ($first: Int, $after: String, $last: Int, $before: String) {
    page: bookConnection(orderBy: { title: ASC }, first: $first, after: $after, last: $last, before: $before) {
      totalCount nodes { title } edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }`;
  const page = async (variables: object) => (await read(PAGE, variables)).page;
  const summary = ({ nodes, pageInfo }: Json) => [titles(nodes), pageInfo.hasPreviousPage, pageInfo.hasNextPage];

  it('pages both ways from any edge', async () => {
    const all = await page({});
    const [a, b, c] = all.edges.map(({ cursor }: Json) => cursor);
    expect(all).toMatchObject({ totalCount: 3, pageInfo: { startCursor: a, endCursor: c } });
    expect(summary(await page({ first: 2 }))).toEqual(['ab', false, true]);
    expect(summary(await page({ first: 1, after: a }))).toEqual(['b', true, true]);
    expect(summary(await page({ after: b }))).toEqual(['c', true, false]);
    expect(summary(await page({ last: 2 }))).toEqual(['bc', true, false]);
    expect(summary(await page({ last: 5 }))).toEqual(['abc', false, false]);
    expect(summary(await page({ last: 1, before: c }))).toEqual(['b', true, true]);
    expect((await page({ last: 2 })).edges).toEqual([{ cursor: b }, { cursor: c }]);
    expect((await page({ after: c })).pageInfo).toMatchObject({ startCursor: null, endCursor: null });
  });

  it('gives each parent its own page, and each selection of nodes its own fields', async () => {
    const query = `query ($after: String) { authorList {
      head: booksConnection(first: 1, after: $after) { edges { node { x: title } } nodes { x: pages } }
      tail: booksConnection(last: 1) { totalCount nodes { title } }
    } }`;
    expect((await read(query, { after: null })).authorList).toEqual([
      { head: { edges: [{ node: { x: 'c' } }], nodes: [{ x: 30 }] }, tail: { totalCount: 1, nodes: [{ title: 'c' }] } },
      { head: { edges: [{ node: { x: 'a' } }], nodes: [{ x: 10 }] }, tail: { totalCount: 2, nodes: [{ title: 'b' }] } },
    ]);
  });

  it.each([{ first: 1, last: 1 }, { first: -1 }, { after: 'nonsense' }])('refuses %j', async (variables) => {
    expect(await failure(app.as(ANN), PAGE, variables)).toMatchObject({ code: 'INVALID_VALUE' });
  });
});

describe('node', () => {
  const NODE =
    'query ($id: ID!) { node(id: $id) { __typename id ... on Book { n: title } ... on Author { n: name } } }';

  it('finds a row of any entity, for those who may read it', async () => {
    const { book } = await read('{ book(rowId: 2) { id author { id } } }');
    expect((await read(NODE, book)).node).toEqual({ __typename: 'Book', id: book.id, n: 'a' });
    expect((await read(NODE, book.author)).node).toEqual({ __typename: 'Author', id: book.author.id, n: 'Bea' });
    expect(await data(app.as(BOB), NODE, book)).toEqual({ node: null });
    expect(await read('query ($id: ID) { bookList(where: { id: { eq: $id } }) { title } }', book)).toEqual({
      bookList: [{ title: 'a' }],
    });
  });
});

describe('an error', () => {
  it.each([
    ['{ bookList {', 'SYNTAX_ERROR'],
    ['{ bookList { titel } }', 'UNKNOWN_NAME'],
    ['{ bookList }', 'INVALID_QUERY'],
    ['{ bookList(limit: "1") { title } }', 'INVALID_VALUE'],
    ['query ($id: Int!) { book(rowId: $id) { title } }', 'MISSING_ARGUMENT'],
    ['{ bookList(limit: 10001) { title } }', 'LIMIT_EXCEEDED'],
  ])('in %s is %s, with its place', async (query, code) => {
    expect(await failure(app.as(ANN), query)).toMatchObject({ code, locations: [{ line: 1 }] });
  });

  it("names the field and the argument in GraphQL's terms", async () => {
    const query = '{ tagList { code }\n rich: authorList(where: { fee: { gt: "much" } }) { name } }';
    const error = await failure(app.as(BOB), query);
    expect(error).toMatchObject({ code: 'INVALID_VALUE', path: ['rich'], locations: [{ line: 2, column: 26 }] });
    expect(error.message).toContain('The argument where.fee.gt,');
  });
});
