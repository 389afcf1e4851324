import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

const functions = { twice: { args: ['integer'], returns: 'integer', sql: (n: string) => `${n} * 2` } } as const;
const app = useApp(worldSetup({ functions }));

const people = async (filter: string, args = {}) => ids(await app.query(`Person | ${filter} | { @id }`, args));

describe('a filter', () => {
  it.each([
    ['rank != 1', [1, 4, 5]],
    ['not rank > 1', [2, 3, 4]],
    ['rank in [3, null]', [1, 4]],
    ['rank not in []', [1, 2, 3, 4, 5]],
    ['boss.boss.rank == team.rank', [3]],
    ['rank < 1.5 or rank == 99999999999999999999', [2, 3]],
    ['not active', [2, 4]],
    ['tags.name != "sql"', [3, 4, 5]],
    ['every(notes, rank > 1)', [1, 3, 4, 5]],
    ['some(Note, name == "plan" and @parent == ^.boss)', [2, 3, 4, 5]],
    ['salary > avg(Person.salary)', [5]],
    ['contains(name, "%_")', [4]],
    ['endsWith(name, "\\\\")', [4]],
    ['icontains(name, "AD")', [1]],
    ['contains(name, "AD")', []],
    ['name like "%\\\\"', [4]],
    ['contains("a5%_\\\\ cy", name)', [3, 4]],
    ['born == #1990-06-01T00:00:00.250Z', [2]],
    ['born <= #1990-02-01T01:30:00+02:00', [1]],
    ['month(born) == 1 and day(born) == 31', [1]],
    ['born + #P1D > #2001-12-25', [4]],
    ['born < now() - #P30Y', [1, 2]],
    ['twice(rank) == 4', [5]],
  ])('%s', async (filter, expected) => {
    expect(await people(filter)).toEqual(expected);
  });

  it('is compiled again when an argument turns null, or wider than its column', async () => {
    const found = [];
    for (const r of [1, null, 2.5, '3', 1e15, 1]) found.push(await people('rank == ?r', { r }));
    expect(found).toEqual([[2, 3], [4], [], [1], [], [2, 3]]);
  });

  it('refuses a wrong argument even where the rest of it settles the outcome', async () => {
    const code = 'Person | true or rank == ?r | { @id }';
    expect((await app.fails.query(code)).errorCode).toBe('MISSING_ARGUMENT');
    expect(await app.fails.query(code, { r: 'high' })).toMatchObject({
      errorCode: 'INVALID_VALUE',
      message: expect.stringContaining('rank'),
    });
  });
});

describe('a filter passed as data', () => {
  it.each([
    [{}, [1, 2, 3, 4, 5]],
    [{ $or: [] }, []],
    [{ rank: 1, team: { name: { $like: 'c%' } } }, [2]],
    [{ rank: null }, [4]],
    [{ notes: { name: 'plan', rank: { $lt: 3 } } }, []],
    [{ notes: { $none: {} }, $not: { boss: { $in: [1] } } }, [4]],
  ])('%j', async (where, expected) => {
    expect(await people('?where', { where })).toEqual(expected);
  });

  it('shares a plan with filters of its shape, and none of their values', async () => {
    const found = [];
    for (const where of [{ name: 'bo' }, { name: 'cy' }, { rank: 3 }]) found.push(await people('?where', { where }));
    expect(found).toEqual([[2], [3], [1]]);
  });
});
