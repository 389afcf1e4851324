import { describe, expect, it } from '@jest/globals';
import { byEngine, useApp } from '../support/index.js';
import { casesFor, tabled } from './cases.js';
import { leagueSetup } from './league.js';

const app = useApp(leagueSetup());
const { answers, refuses } = casesFor(app, { nothing: null });

describe('ranks and running values', () => {
  answers([
    [
      'Game sort goals desc nulls last { r: rank(), s: running(goals), f: running(fee), d: goals - previous(goals) }',
      [
        [1, 10, '5.00', null],
        [2, 13, '5.10', -7],
        [2, 16, '5.10', 0],
        [4, 16, '5.30', -3],
        [5, 16, '5.30', null],
      ],
    ],
    [
      'Game sort at desc limit 2 page 2 with total { r: rank(), c: previous(club), i: previous(info), t: previous(at) }',
      [
        [
          [3, ['pt', 1], null, '2024-04-03T12:00:00.000Z'],
          [4, ['pt', 2], ['rain'], '2024-04-02T12:00:00.000Z'],
        ],
        5,
      ],
    ],
    [
      'Game limit 2 { r: rank(), n: running(1), z: running(?nothing), club { name } }',
      [
        [1, 1, 0, ['North']],
        [1, 2, 0, ['North']],
      ],
    ],
    [
      'Game sort club.name desc nulls last limit 2 { r: rank(), club { name }, b: previous(count(badges) > 0) }',
      [
        [1, ['South'], null],
        [2, ['North'], true],
      ],
    ],
    [
      'Club { games sort goals { r: rank(), s: running(goals + ^.no) } }',
      [
        [[]],
        [
          [
            [1, 1],
            [2, 5],
            [3, 16],
          ],
        ],
        [[[1, 5]]],
      ],
    ],
    [
      'Game group goals sort n desc limit 3 { goals, n: count(), r: rank(), s: running(count()), p: previous(goals) }',
      [
        [3, 2, 1, 2, null],
        [0, 1, 2, 3, 3],
        [10, 1, 2, 4, 0],
      ],
    ],
    [
      'Club | no == 1 | { games group m: month(at) limit 2 offset 1 { s: running(sum(goals)) } }',
      [[[]], [[[3], [13]]]],
    ],
  ]);
  refuses([
    ['Game | rank() < 3 | { goals }', 'INVALID_QUERY', '"sort" and "limit"'],
    ['Game | r < 3 | { r: rank() }', 'INVALID_QUERY', 'an item of a list'],
    ['Game sort s { s: running(goals) }', 'INVALID_QUERY', 'an item of a list'],
    ['Game group goals having r == 1 { r: rank() }', 'INVALID_QUERY', 'an item of a list'],
    ['Game { s: running(rank()) }', 'INVALID_QUERY', '"rank"'],
    ['Game { s: count(badges, rank() > 1) }', 'INVALID_QUERY', 'an item of a list'],
    ['Game group goals { s: sum(rank()) }', 'INVALID_QUERY', 'an item of a list'],
    ['Game { club { r: rank() } }', 'INVALID_QUERY', 'an item of a list'],
    ['Game @id == 1 { r: rank() }', 'INVALID_QUERY', 'an item of a list'],
    ['Game { r: row_number() }', 'UNKNOWN_NAME', '"rank"'],
  ]);

  it('go on across cursors, in both directions', async () => {
    const page = (way: string, cursor: unknown) =>
      app.query(`Game sort at desc limit 2 ${way} ?cursor with cursors { r: rank(), s: running(goals) }`, { cursor });
    const first = await page('after', null);
    const second = await page('after', first.next);
    expect(tabled(second.items)).toEqual([
      [3, 13],
      [4, 13],
    ]);
    expect(await page('before', second.prev)).toEqual(first);
  });

  it('are refused only on MySQL in nested groups that use an enclosing row', async () => {
    const { body } = await app.post('query', { code: 'Club | no == 2 | { games group goals { s: running(^.no) } }' });
    expect(body.errorCode ?? tabled(body.result)).toEqual(byEngine<unknown>([[[[2]]]], { mysql: 'INVALID_QUERY' }));
  });
});
