import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { casesFor } from './cases.js';
import { leagueSetup } from './league.js';

const app = useApp(leagueSetup({ limits: { rows: 20 } }));
const ARGS = {
  tenth: 0.1,
  two: 2,
  zone: 'Europe/Madrid',
  unit: 'month',
  from: '2024-01-20',
  to: '2024-05-01',
  nothing: null,
};
const { answers, refuses } = casesFor(app, ARGS);

describe('distinct counts and percentiles', () => {
  answers([
    [
      'Game group { a: median(goals), b: percentile(0, goals), c: percentile(1, goals), d: percentile(0.75, goals) }',
      [3, 0, 10, 4.75],
    ],
    [
      'Game group { a: median(fee), b: median(goals, goals > 0 and fee != null), c: percentile(?tenth, goals, false) }',
      [0.2, 6.5, null],
    ],
    [
      'Game group { a: median(odds), b: percentile(0, odds), c: percentile(1, odds) }',
      [0.30000000000000004, 1e-7, 1e300],
    ],
    [
      'Game group { a: countDistinct(goals), b: countDistinct(club), c: countDistinct(info.sky), d: countDistinct(info), e: countDistinct(at) }',
      [3, 2, 2, 2, 5],
    ],
    [
      'Club { a: median(games.goals), b: countDistinct(games.badges.name), c: percentile(0.5, games, -goals, goals < 9) }',
      [
        [null, 0, null],
        [3, 2, -1.5],
        [3, 1, -3],
      ],
    ],
    [
      'Club | median(games.goals) == 3 | sort countDistinct(games.fee) { name, own: median(games, ^.no) }',
      [
        ['South', 2],
        ['North', 1],
      ],
    ],
    [
      'Badge { a: countDistinct(games.club), b: median(Game.goals) }',
      [
        [1, 3],
        [2, 3],
        [1, 3],
      ],
    ],
    [
      'Club group land { land, a: median(games.goals), b: countDistinct(games.goals), c: countDistinct(games.badges) }',
      [
        ['es', null, 0, 0],
        ['pt', 3, 3, 3],
      ],
    ],
    [
      'Game group club having countDistinct(badges.name) < 2 sort b desc { club { name }, b: countDistinct(badges) }',
      [
        [['South'], 1],
        [null, 0],
      ],
    ],
    ['Club { games group { a: median(goals), b: countDistinct(badges) } }', [[[null, 0]], [[3, 3]], [[3, 1]]]],
  ]);
  refuses([
    ['Game group { a: percentile(95, goals) }', 'INVALID_VALUE', 'from 0 to 1'],
    ['Game group { a: percentile(?nothing, goals) }', 'INVALID_VALUE', '?nothing'],
    ['Club { a: percentile(no, games.goals) }', 'INVALID_QUERY', 'a literal or an argument'],
    ['Club group { a: median(name) }', 'INVALID_QUERY', '"median" takes a number'],
    ['Game { a: median(goals) }', 'INVALID_QUERY', 'group { x: median(goals) }'],
    ['Badge group name { a: median(games.goals) }', 'INVALID_QUERY', 'more than once'],
  ]);
});

describe('facets', () => {
  answers([
    [
      'Game group badges { badges { name }, n: count(), s: sum(goals) }',
      [
        [['cup'], 2, 3],
        [['derby'], 2, 6],
        [['cup'], 1, 3],
        [null, 2, 10],
      ],
    ],
    [
      'Game group b: badges.name, club.name sort b, club.name { b, n: count() }',
      [
        ['cup', 2],
        ['derby', 1],
        ['derby', 1],
        [null, 1],
        [null, 1],
      ],
    ],
    [
      'Game | goals == 3 | group b: badges sort b.name desc limit 2 with total { name: b.name, n: count() }',
      [
        [
          ['derby', 2],
          ['cup', 1],
        ],
        3,
      ],
    ],
    [
      'Badge group c: games.club { c { name }, n: count(), d: countDistinct(games) }',
      [
        [['North'], 3, 3],
        [['South'], 1, 2],
      ],
    ],
    [
      'Club group m: month(games.at, ?zone) { m, n: count() }',
      [
        [2, 1],
        [4, 2],
        [null, 1],
      ],
    ],
    [
      'Club group f: games.fee having count() > 0 { f, n: count() }',
      [
        ['0.10', 1],
        ['0.20', 1],
        ['5.00', 1],
        [null, 2],
      ],
    ],
    [
      'Club { games group b: badges.name limit ?two { b, n: count() } }',
      [
        [[]],
        [
          [
            ['cup', 2],
            ['derby', 1],
          ],
        ],
        [[['derby', 1]]],
      ],
    ],
  ]);
  refuses([
    ['Club group games.goals, games.fee { n: count() }', 'INVALID_QUERY', 'Only one key'],
    ['Game group badges, club.games { n: count() }', 'INVALID_QUERY', 'Only one key'],
    ['Game group badges { x: badges.games.goals }', 'INVALID_QUERY', 'Only one key'],
    ['Game group club { x: club.games.goals }', 'INVALID_QUERY', 'many values'],
  ]);
});

describe('fill', () => {
  answers([
    [
      'Game group m: startOf(?unit, at, ?zone) fill ?from to ?to { m, n: count(), s: sum(fee), a: median(goals), b: countDistinct(badges) }',
      [
        ['2024-01-01', 0, '0.00', null, 0],
        ['2024-02-01', 2, '0.30', 1.5, 3],
        ['2024-03-01', 0, '0.00', null, 0],
        ['2024-04-01', 2, '5.00', 6.5, 1],
        ['2024-05-01', 0, '0.00', null, 0],
        ['2025-01-01', 1, '0.00', null, 0],
      ],
    ],
    [
      'Game | false | group w: startOf("week", at) fill #2024-12-29 to #2025-01-06 { w }',
      [['2024-12-23'], ['2024-12-30'], ['2025-01-06']],
    ],
    [
      'Game group q: startOf("quarter", at), fill ?from to #2024-12-31 having count() == 0 sort q desc { q }',
      [['2024-10-01'], ['2024-07-01']],
    ],
    [
      'Game group y: startOf("year", at) fill #9998-06-01 to #9999-12-31 limit 1 offset 3 with total { y }',
      [[['9999-01-01']], 4],
    ],
    ['Game group date(at) fill today() - #P14D to today() limit 0 with total { n: count() }', [[], 20]],
    ['Game group y: startOf("year", at) fill #2030-01-01 to ?from { n: count() }', [[4], [1]]],
    ['Game group y: startOf("year", at) fill ?nothing to ?to { n: count() }', [[4], [1]]],
    ['Game | false | group d: date(at) fill #2024-01-01 to #2024-01-20 limit 0 with total { d }', [[], 20]],
    [
      'Club { games group q: startOf("quarter", at) fill ?from to ?to { n: count() } }',
      [[[[0], [0]]], [[[2], [1]]], [[[0], [1]]]],
    ],
  ]);
  refuses([
    ['Game group d: date(at) fill #2024-01-01 to #2024-01-21 limit 1 { d }', 'LIMIT_EXCEEDED', 'limits.rows'],
    ['Game group d: date(at) fill #0001-01-01 to #9999-01-01 { d }', 'LIMIT_EXCEEDED', 'limits.rows'],
    ['Game group at fill ?from to ?to { at }', 'INVALID_QUERY', 'startOf() or a date()'],
    ['Game group d: date(at), club fill ?from to ?to { d }', 'INVALID_QUERY', 'one key'],
    ['Game group d: date(at) fill at to ?to { d }', 'INVALID_QUERY', 'cannot depend on rows'],
    ['Game group d: date(at) fill ?unit to ?to { d }', 'INVALID_VALUE', '?unit'],
  ]);

  it('is not cut at a thousand periods', async () => {
    const roomy = await app.twin({ options: leagueSetup().options });
    const code = 'Game group d: date(at) fill #2020-01-01 to #2029-12-31 limit 1 page 3653 { d }';
    expect(await roomy.query(code)).toEqual([{ d: '2029-12-31' }]);
  });
});
