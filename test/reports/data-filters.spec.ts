import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, modelSetup, table } from '../access/define.js';
import { trustedScript, useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

describe('over relations', () => {
  const app = useApp(worldSetup({ rules: { Note: { read: 'open' } } }));

  it.each<[object, number[]]>([
    [{ name: { $icontains: 'D' } }, [1]],
    [{ name: { $contains: '%' } }, [4]],
    [{ name: { $startsWith: 'a', $endsWith: 'a' } }, [1]],
    [{ name: { $search: 'Á d' } }, [1]],
    [{ tags: { name: { $search: 'SQL' } } }, [1, 2]],
    [{ rank: { $between: [2, 3] } }, [1, 5]],
    [{ born: { $between: ['1990-02-01', '2002-01-01'] } }, [2, 4]],
    [{ rank: { $between: [null, 3] } }, []],
    [{ people: { $size: 2 } }, [1, 2]],
    [{ notes: { $size: { $gt: 1 } } }, []],
    [{ tags: { $size: { $not: { $in: [0, 1] } }, name: 'spy' } }, [2]],
    [{ team: { people: { $size: { $gte: 3 } } } }, [1, 2, 5]],
    [{ people: { $some: { people: { $size: { $gt: 0 } } } } }, [1]],
    [{ people: { $sum: { salary: { $between: [140, '140.25'] }, rank: 2 } } }, [1]],
    [{ notes: { $sum: { rank: 5 } } }, [1]],
    [{ people: { $sum: { notes: { rank: { $gt: 0 } } } } }, [2]],
    [{ tags: { $avg: { rank: { $lt: 2 } } } }, [1, 5]],
    [{ tags: { $min: { name: { $startsWith: 's' } } } }, [2]],
    [{ people: { $max: { team: { name: 'docs' } } } }, [1]],
    [{ tags: { $max: { rank: null } } }, [3, 4]],
  ])('%j keeps %j', async (where, expected) => {
    expect(ids(await app.query('Person | ?where | {}', { where }))).toEqual(expected);
  });

  it.each<[object, string]>([
    [{ rank: { $between: [1] } }, 'a list of two'],
    [{ rank: { $between: 1 } }, 'a list of two'],
    [{ rank: { $between: [1, 'x'] } }, '?where.rank.$between[1]'],
    [{ name: { $search: 5 } }, '?where.name.$search'],
    [{ $size: 1 }, 'inside the filter of a collection'],
    [{ team: { $size: 1 } }, 'inside the filter of a collection'],
    [{ tags: { $size: { name: 1 } } }, 'not a comparison'],
    [{ tags: { $sum: { $gt: 1 } } }, 'must name a field'],
    [{ tags: { $sum: 1 } }, 'must name a field'],
    [{ people: { $sum: { tags: { $size: 1 } } } }, 'inside the filter of a collection'],
  ])('%j is refused', async (where, words) => {
    const error = await app.fails.query('Person | ?where | {}', { where });
    expect(error).toMatchObject({ errorCode: 'INVALID_VALUE', message: expect.stringContaining(words) });
  });

  it('refuses an empty test of a size in a write', async () => {
    const error = await app.fails.delete('Person | ?where |', { where: { tags: { $size: {} } } });
    expect(error.message).toContain('no condition');
  });

  it.each<[string[], number[]]>([
    [
      ['count(tags) desc', 'name desc'],
      [2, 1, 5, 3, 4],
    ],
    [['SUM(notes.rank)'], [2, 3, 4, 1, 5]],
    [['max(tags.rank) desc nulls last'], [2, 1, 5, 3, 4]],
  ])('sorts by %j', async (order, expected) => {
    expect(ids(await app.query('Person sort ?order {}', { order }))).toEqual(expected);
  });

  it('sorts groups by their aggregates, and by no other function', async () => {
    const groups = await app.query('Person group team sort ?order { team }', { order: ['count()', 'team desc'] });
    expect(groups).toEqual([{ team: null }, { team: 2 }, { team: 1 }]);
    expect((await app.fails.query('Person sort ?order {}', { order: ['lower(name)'] })).statusCode).toBe(400);
  });
});

describe('over arrays and JSON', () => {
  const Item = table('Item', { tags: p.array(), specs: p.json() });
  const seed = trustedScript(
    'create Item [{ tags: ["a", "b"], specs: { w: 1, h: 2 } }, { tags: ["c"], specs: { w: 3, name: "Éa" } }]',
  );
  const app = useApp(modelSetup([mark(Item)], { seed }));

  it.each<[object, number[]]>([
    [{ tags: { $contains: ['b', 'a'] } }, [1]],
    [{ tags: { $contains: 'c' } }, [2]],
    [{ tags: { $contained: ['a', 'c'] } }, [2]],
    [{ tags: { $overlap: ['a', 'c'] } }, [1, 2]],
    [{ specs: { $contains: { w: 3 } } }, [2]],
    [{ specs: { $contained: { w: 1, h: 2, d: 3 } } }, [1]],
    [{ specs: { $hasKey: 'h' } }, [1]],
    [{ specs: { $hasKeys: ['w', 'name'] } }, [2]],
    [{ specs: { $hasSomeKeys: ['h', 'name'] } }, [1, 2]],
    [{ specs: { w: { $between: [2, 4] }, name: { $search: 'ea' } } }, [2]],
  ])('%j keeps %j', async (where, expected) => {
    expect(ids(await app.query('Item | ?where | {}', { where }))).toEqual(expected);
  });
});
