import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

const limits = { codeLength: 400, depth: 3, nesting: 8, relations: 4, statements: 3, rows: 4, resultBytes: 600 };

describe.each([undefined, 'batch'] as const)('limits, with fetch: %s', (fetch) => {
  const app = useApp(worldSetup({ limits, fetch }));

  const deep = (levels: number): object => (levels === 0 ? { rank: 1 } : { $not: deep(levels - 1) });
  const wide = 'Person limit 4 { team { people { a: ?text } } }';

  it.each([
    ['codeLength', `query Tag { name } // ${'x'.repeat(400)}`, {}],
    ['depth', 'query Person | boss.boss.boss.boss.name == "x" | { name }', {}],
    ['depth', 'query Person | ?w | { name }', { w: { boss: { boss: { boss: { boss: { name: 'x' } } } } } }],
    ['nesting', `query Tag | ${'not '.repeat(9)} open | { name }`, {}],
    ['nesting', 'query Tag | ?w | { name }', { w: deep(9) }],
    ['relations', 'query Tag { a: people, b: people, c: people, d: people, e: people }', {}],
    ['statements', 'query Tag { name } '.repeat(4), {}],
    ['rows', 'query Person { name }', {}],
    ['rows', 'query Person with cursors { name }', {}],
    ['rows', 'query Tag limit ?n { name }', { n: 5 }],
    ['rows', 'query Person group name { name }', {}],
    ['resultBytes', 'query Tag | rank in ?all or @id in ?all | { name }', { all: Array(20).fill(1) }],
    ['resultBytes', 'query Tag { a: ?text }', { text: 'é'.repeat(100) }],
    ['resultBytes', `query ${wide}`, { text: 'x'.repeat(80) }],
    [
      'resultBytes',
      `query Person limit 3 { a: team { t: "${'x'.repeat(100)}" }, b: team { t: "${'y'.repeat(100)}" } }`,
      {},
    ],
    ['resultBytes', `query Person limit 3 { t: "${'x'.repeat(100)}", team { t: "${'y'.repeat(100)}" } }`, {}],
    ['resultBytes', 'query Tag @id == 1 { a: ?text } '.repeat(3), { text: 'x'.repeat(250) }],
  ])('%s refuses %s', async (limit, code, args) => {
    expect(await app.fails.run(code, args)).toMatchObject({
      errorCode: 'LIMIT_EXCEEDED',
      hint: expect.stringContaining(`limits.${limit}`),
    });
  });

  it('let through what just fits', async () => {
    expect(ids(await app.query('Person | open | { name }'))).toEqual([1, 2, 3, 4]);
    expect((await app.query('Person limit 4 with total, cursors { name }')).total).toBe(5);
    expect(await app.query(wide, { text: 'x' })).toHaveLength(4);
  });
});
