import { describe, expect, it } from '@jest/globals';
import { print, type syntax } from '../index.js';
import { parse } from './parse.fixture.js';

const canonical = (text: string, verb: syntax.Verb = 'query'): string => print(parse(text, verb));

describe('queries', () => {
  it.each([
    'query Shop @id == ["a", 2] | open | { *, -name, owner.name, n: count(staff, age > 30) }',
    'query Sale | net > 1 | group shop, y: year(at) having count() > 5 sort n desc nulls last, y limit ?n page 2 with total, cursors { y }',
    'query Shop { top: shelves.goods sort price limit 3 after ?c with cursors { (dsc 1) name }, sales group { n: count() } }',
    'query @node @gid == ?g { ...Tile, ... on Shop { name } };\nfragment Tile on Good { price }',
  ])('reads and prints %s', (text) => {
    expect(canonical(text)).toBe(text);
  });

  it('gives each part its place in the tree', () => {
    expect(parse('Shop | open | sort name dsc offset 4 { boss: owner { name } }', 'query').statements).toMatchObject([
      {
        kind: 'query',
        entity: { text: 'Shop', span: { start: 0, end: 4 } },
        clauses: {
          filter: { kind: 'path' },
          sort: { keys: [{ direction: 'desc' }] },
          position: { kind: 'offset', value: { text: '4' } },
        },
        selection: { items: [{ kind: 'nested', alias: { text: 'boss' }, span: { start: 39, end: 59 } }] },
      },
    ]);
  });

  it.each([
    ['\uFEFFQuery\u00A0Shop /* a */ SORT Name DESC // b\r\n\t{ @ID }', 'query Shop sort Name desc { @id }'],
    [
      'Shop { a b.c * -d (asc 1) e f { g } ...H i: 1 j: 2 }',
      'query Shop { a, b.c, *, -d, (asc 1) e, f { g }, ...H, i: 1, j: 2 }',
    ],
    [
      'Shop group a, having b sort c, limit 1 with total, { d: f(e,), }',
      'query Shop group a having b sort c limit 1 with total { d: f(e) }',
    ],
    [
      'Shop group page - 1 sort limit - 1 limit -1 { a }',
      'query Shop group `page` - 1 sort `limit` - 1 limit -1 { a }',
    ],
    ['Shop { a: b -c }', 'query Shop { a: b - c }'],
  ])('reads %j as %s', (text, expected) => {
    expect(canonical(text)).toBe(expected);
  });
});

describe('names that are also keywords', () => {
  const keys = (text: string): unknown[] =>
    (parse(text, 'query').statements[0] as syntax.Query).selection.items.map((item) =>
      'alias' in item
        ? `${item.kind} ${(item.alias ?? (('path' in item ? item.path : item.value) as syntax.Path).steps[0])?.text}`
        : item.kind,
    );

  it.each([
    ['{ a limit page offset after before with }', ['a', 'limit', 'page', 'offset', 'after', 'before', 'with']],
    ['{ a group b sort, c sort }', ['a', 'group', 'b', 'sort', 'c', 'sort']],
    ['{ a group: b sort: c limit: 1 }', ['a', 'group', 'sort', 'limit']],
    ['{ a sort b: 1 like, c: 2 or: 3 not }', ['a', 'sort', 'b', 'like', 'c', 'or', 'not']],
    ['{ a with total: 1 null true }', ['a', 'with', 'total', 'null', 'true']],
    ['{ a group.name where order }', ['a', 'group', 'where', 'order']],
  ])('are fields in %s', (selection, fields) => {
    expect(keys(`Shop ${selection}`)).toEqual(fields.map((field) => `value ${field}`));
  });

  it('are relations where no clause can follow', () => {
    expect(keys('Shop { a page { b } c group | d | { e }, group { f } }')).toEqual([
      'value a',
      'nested page',
      'value c',
      'nested group',
      'nested group',
    ]);
  });

  it.each([
    ['Shop sort page limit 1 { a }', 'query Shop sort `page` limit 1 { a }'],
    ['Shop sort desc desc, nulls nulls first { a }', 'query Shop sort desc desc, nulls nulls first { a }'],
    ['Shop group group, sort limit 1 { a }', 'query Shop group group, `sort` limit 1 { a }'],
    ['Shop group having { a }', 'query Shop group `having` { a }'],
    ['Group group { a }', 'query Group group { a }'],
    ['query Group { a }', 'query Group { a }'],
    ['Update { a }', 'query Update { a }'],
    ['Query sort a { a }', 'query Query sort a { a }'],
    ['Delete @id == 1 { a }', 'query Delete @id == 1 { a }'],
    ['Fragment sort on { ...on }', 'query Fragment sort on { ...on }'],
    ['Select | where == 1 | { from }', 'query Select | where == 1 | { from }'],
  ])('are read by their place in %s', (text, expected) => {
    expect(canonical(text)).toBe(expected);
  });
});

describe('writes', () => {
  it.each([
    'create Shop [{ name: "a" }, ?other] returning { name }',
    'update Shop @id == ?id | version == 3 | { stock: stock - 1, tags: @add [3] @del 1, shelves: @set { @id: 7, goods: @del 2 } }',
    'update Shop @id == ?id ?patch',
    'delete Shop',
    'delete Shop | closed | returning { name }',
    'upsert Shop by city, name ?rows',
  ])('reads %s, with or without its verb', (text) => {
    const [verb, ...rest] = text.split(' ');
    expect([canonical(text), canonical(rest.join(' '), verb as syntax.Verb)]).toEqual([text, text]);
  });

  it('takes commas between operations, and operations as keys', () => {
    expect(canonical('Shop { a: @add 1, @del 2, b: { @add: 3 } }', 'create')).toBe(
      'create Shop { a: @add 1 @del 2, b: { @add: 3 } }',
    );
  });
});

describe('scripts', () => {
  it('binds names, and takes fragments and semicolons anywhere', () => {
    const text = '; fragment F on A { x } query = create A {} delete B returning = delete C;; query A { ...F };';
    expect(print(parse(text)).split(';\n')).toEqual([
      'query = create A {}',
      'delete B',
      'returning = delete C',
      'query A { ...F }',
      'fragment F on A { x }',
    ]);
  });

  it('reads another verb and further statements, so that a route can refuse them', () => {
    const { statements } = parse('create Group { a: 1 } Shop { a } Shop limit 1 { a } delete Shop', 'query');
    expect(statements.map(({ kind }) => kind)).toEqual(['create', 'query', 'query', 'delete']);
  });
});
