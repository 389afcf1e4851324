import { describe, expect, it } from '@jest/globals';
import { byEngine, useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';
import { casesFor, tabled } from './cases.js';

/* Person 1 is the boss of 2 and 3, and 2 of 4 and 5. */

describe.each([
  ['in one statement', undefined],
  ['fetched in batches', 'batch'],
] as const)('walks %s', (_, fetch) => {
  const app = useApp(worldSetup({ fetch }));
  const { answers } = casesFor(app, { one: 1, where: { name: { $startsWith: 'c' } }, order: ['@depth desc', 'name'] });

  answers([
    [
      'Person @id == 1 { all: deep(people) sort @depth desc, rank limit 3 with total { id: @id, @depth } }',
      [
        [
          [
            [5, 2],
            [4, 2],
            [2, 1],
          ],
          4,
        ],
      ],
    ],
    [
      'Person | @id > 3 | { a: deep(boss), b: deep(boss, ?one).name, c: deep(boss).@depth, d: deep(boss, 0) }',
      [
        [[1, 2], ['bo'], [2, 1], []],
        [[1, 2], ['bo'], [2, 1], []],
      ],
    ],
    [
      'Person @id == 1 { notes: deep(people).notes { name }, tags: deep(people).tags.name, teams: count(deep(people).team) }',
      [[['plan'], ['plot']], ['go', 'sql', 'spy'], 2],
    ],
    [
      'Person @id == 1 { levels: deep(people) group @depth { @depth, n: count(), s: sum(salary) } }',
      [
        [
          [1, 2, '140.25'],
          [2, 2, '900.00'],
        ],
      ],
    ],
    [
      'Person @id == 1 { a: deep(people) | ?where | { name }, b: deep(people) sort ?order limit 1 { name } }',
      [[['cy']], [['5%_\\']]],
    ],
    [
      'Person @id == 1 { a: deep(people) sort @depth { r: rank(), s: running(@depth) } }',
      [
        [
          [1, 1],
          [1, 2],
          [3, 4],
          [3, 6],
        ],
      ],
    ],
    ['Person @id == 1 { a: deep(people, 1) { tags | rank > ^.@depth | { name } } }', [[[[['sql'], ['spy']]], [[]]]]],
    ['Note | deep(person.boss).name == "ada" and not (2 in deep(person.boss)) | { id: @id }', [[3]]],
    [
      'Team { n: count(deep(people.people)), far: max(deep(people.boss).@depth), all: count(deep(deep(people.boss).people)) }',
      [
        [4, 1, 4],
        [0, 1, 4],
        [0, null, 0],
      ],
    ],
    ['Person | some(tags, some(deep(^.people), @depth == 2)) | { name }', [['ada']]],
    [
      'Person group above: deep(boss) { above { name }, n: count() }',
      [
        [['ada'], 4],
        [['bo'], 2],
        [null, 1],
      ],
    ],
    [
      'Person group team { team, n: countDistinct(deep(people)), m: max(deep(boss).@depth) }',
      [
        [1, 4, 2],
        [2, 0, 1],
        [null, 0, 2],
      ],
    ],
    [
      'Person sort count(deep(people)) desc limit 2 { name, n: count(deep(Person.boss)) }',
      [
        ['ada', 2],
        ['bo', 2],
      ],
    ],
  ]);

  it('pages through a walk with cursors', async () => {
    const code = 'Person @id == 1 { all: deep(people) sort @depth desc limit 3 after ?cursor with cursors {} }';
    const { all: first } = await app.query(code, { cursor: null });
    const { all: second } = await app.query(code, { cursor: first.next });
    expect([ids(first.items), ids(second.items), second.next]).toEqual([[4, 5, 2], [3], null]);
  });

  it('pages a list by the depth of an enclosing row, except on MySQL', async () => {
    const code = 'Person @id == 5 { a: deep(boss) { tags | rank > ^.@depth | limit 1 { name } } }';
    const { body } = await app.post('query', { code });
    expect(body.errorCode ?? tabled(body.result)).toEqual(
      byEngine<unknown>([[[[]], [[['sql']]]]], { mysql: 'INVALID_QUERY' }),
    );
  });
});

describe('what is no walk', () => {
  const app = useApp(
    worldSetup({ limits: { depth: 1, relations: 1 }, rules: { 'Person.boss': { read: '$insider' } } }),
  );
  const { answers, refuses } = casesFor(app, { nothing: null });

  // It is one relation for the limits, and a masked link ends it.
  answers([['Person @id == 1 { n: count(deep(people)) }', [0]]]);
  refuses([
    ['Person { a: deep(team) { name } }', 'INVALID_QUERY', 'from an entity to itself'],
    ['Person { a: deep(name) }', 'INVALID_QUERY', 'from an entity to itself'],
    ['Person { a: deep(@id) }', 'INVALID_QUERY', 'from an entity to itself'],
    ['Person { a: deep(1) }', 'INVALID_QUERY', 'takes a path'],
    ['Person { a: deep(boss, 1, 2) { name } }', 'SYNTAX_ERROR', 'takes a path'],
    ['Person { a: deep(boss, -1) }', 'INVALID_VALUE', 'the steps'],
    ['Person { a: deep(boss, ?nothing) }', 'INVALID_VALUE', '?nothing'],
    ['Person { a: deep(boss, rank) }', 'INVALID_QUERY', 'a literal or an argument'],
    ['Person sort deep(boss) { name }', 'INVALID_QUERY', 'count(deep(boss))'],
    ['Person { @depth }', 'INVALID_QUERY', 'deep(children)'],
    ['Person { a: deep(boss).team { @depth } }', 'LIMIT_EXCEEDED', 'limits.depth'],
    ['Person { descendants { name } }', 'UNKNOWN_NAME', 'deep(children)'],
    ['Person { ...T } fragment T on Person { people { ...T } }', 'INVALID_QUERY', 'deep(children)'],
  ]);
});
