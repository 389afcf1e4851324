import { describe, expect, it } from '@jest/globals';
import { keysByStatement } from './group-keys.js';
import { plotOf } from './plot.js';
import { scaleOf } from './scale.js';

describe('a plot', () => {
  it('takes decimals, nulls and negative numbers, and no ids or lists', () => {
    const rows = [
      { '@id': 1, n: 2, name: 'a', total: '-1.50', tags: [] },
      { '@id': 2, n: null, name: null, total: '12345678901234567890.12', tags: ['x'] },
    ];
    expect(plotOf({ items: rows, total: 2 })).toEqual({
      key: 'name',
      labels: ['a', 'null'],
      series: [
        { name: 'n', amounts: [2, null] },
        { name: 'total', amounts: ['-1.50', '12345678901234567890.12'] },
      ],
      notes: [],
    });
  });

  it('learns from the text which numbers are keys, and names a reference by its fields', () => {
    const [keys] = keysByStatement('Order group customer, y: year(at) { n: count(), year: y, customer { name } }');
    expect(plotOf([{ n: 3, year: 2024, customer: { '@id': 1, name: 'Ann' } }], keys)).toMatchObject({
      labels: ['2024 · Ann'],
      series: [{ name: 'n' }],
    });
  });

  it('puts dates in order, gives each other key a line, and says what has no date', () => {
    const rows = [
      { day: '2024-02-01', status: 'paid', n: 1 },
      { day: '2024-01-01', status: 'paid', n: 2 },
      { day: '2024-02-01', status: 'open', n: 3 },
      { day: null, status: 'open', n: 4 },
    ];
    expect(plotOf(rows, ['day', 'status'])).toEqual({
      key: 'day',
      labels: ['2024-01-01', '2024-02-01'],
      times: [Date.UTC(2024, 0), Date.UTC(2024, 1)],
      series: [
        { name: 'n · paid', amounts: [2, 1] },
        { name: 'n · open', amounts: [null, 3] },
      ],
      notes: ['Rows whose "day" is null are not drawn.'],
    });
  });

  it.each([
    ['a date comes twice', ['day']],
    ['the lines would be too many', ['day', 'shop']],
  ])('has a bar for each row where %s', (_, keys) => {
    const rows = [...'abcdefghi'].map((shop) => ({ day: '2024-01-01', shop, n: 1 }));
    expect(plotOf(rows, keys)).toMatchObject({ series: [{ amounts: rows.map(() => 1) }] });
    expect(plotOf(rows, keys)).not.toHaveProperty('times');
  });

  it('says so where it leaves numbers out', () => {
    const row = { key: 'k', ...Object.fromEntries([...'abcdefghi'].map((name) => [name, 1])) };
    expect(plotOf([row])).toMatchObject({ series: { length: 8 }, notes: [expect.stringContaining('first 8')] });
  });

  it.each([
    [null, 'needs a list'],
    [{ n: 1 }, 'needs a list'],
    [[1, 2], 'needs a list'],
    [[], 'no rows'],
    [[{ '@id': 1, name: 'a' }], 'at least one number'],
    [[{ n: 1 }], 'a key and'],
  ])('is a sentence for %j', (result, sentence) => {
    expect(plotOf(result)).toContain(sentence);
  });
});

it.each([
  [[3, '1840.50'], '0 500 1K 1.5K 2K'],
  [[-12, null, 30], '-20 -10 0 10 20 30'],
  [[-2, -1], '-2 -1 0'],
  [[0.25, 0.3], '0 0.1 0.2 0.3'],
  [[0, null], '0 1'],
  [[4e20], '0E0 1E20 2E20 3E20 4E20'],
])('the scale of %j is %s', (amounts, texts) => {
  const { ticks, place } = scaleOf([{ name: 'n', amounts }]);
  expect(ticks.map(({ text }) => text).join(' ')).toBe(texts);
  expect([ticks[0], ticks.at(-1)].map((tick) => Math.round(place(tick!.value)))).toEqual([0, 100]);
});
