import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import fc from 'fast-check';
import { mark, modelSetup, serve, table } from '../access/define.js';
import { byEngine, seeded, useApp, type TestApp } from '../support/index.js';
import { ids } from '../world/rows.js';

const Sign = table('Sign', { name: p.string().nullable(), n: p.integer().nullable() });
const NAMES = [
  'Pão Limão',
  'PAO\tQUENTE',
  '20% Å[l]e*sund?',
  'Tromsø Łódź Straße',
  'Jose\u0301 Vie\u0323\u0302t',
  null,
];

async function load(app: TestApp, names: readonly (string | null)[]): Promise<void> {
  const em = app.em();
  await em.nativeDelete(Sign, {});
  await em.insertMany(
    Sign,
    names.map((name, index) => ({ id: index + 1, name, n: index - 1 })),
  );
}

describe('search', () => {
  const more = ['ΟΔΟΣ Йошкар', 'a\\b 🙂 (x|y)'];
  const app = useApp(modelSetup([mark(Sign)], { resetEach: true, seed: (_, app) => load(app, [...NAMES, ...more]) }));
  const found = async (words: unknown) => ids(await app.query('Sign | search(name, ?words) | {}', { words }));

  it.each<[string | null, number[]]>([
    ['limao PAO', [1]],
    ['pÃo', [1, 2]],
    ['pa\u0303o  que\n', [2]],
    ['pao frio', []],
    ['%', [3]],
    ['p_o', []],
    ['a[l]e*sund?', [3]],
    ['a.', []],
    ['TROMSØ łodz STRAẞE', [4]],
    ['tromso', []],
    ['lodz', []],
    ['strasse', []],
    ['josé việt', [5]],
    ['viet', [5]],
    ['οδος йОШКАР', [7]],
    ['иошкар', []],
    ['a\\b 🙂 (x|', [8]],
    ['p a o l ã P o l a x', []],
    ['p a o l pa ao li', [1]],
    [' ', [1, 2, 3, 4, 5, 6, 7, 8]],
    [null, []],
  ])('for %j finds %j', async (words, expected) => {
    expect(await found(words)).toEqual(expected);
  });

  it('takes a literal and any text, and splits the rows with its negation', async () => {
    expect(ids(await app.query('Sign | search(concat(name, " ", n), "limão -1") | {}'))).toEqual([1]);
    expect(ids(await app.query('Sign | not search(name, "o") | {}'))).toEqual([3, 6, 7, 8]);
  });

  it('takes the longest search, and refuses a longer one', async () => {
    const words = (count: number) => Array.from({ length: count }, (_, index) => `w${index}`).join(' ');
    expect([await found(words(128)), await found('o'.repeat(256))]).toEqual([[], []]);
    for (const text of [words(129), 'o'.repeat(257)]) {
      const error = await app.fails.query('Sign | search(name, ?text) | {}', { text });
      expect(error.errorCode).toBe('LIMIT_EXCEEDED');
    }
  });

  it('refuses words that are not given', async () => {
    expect((await app.fails.query('Sign | search("a", name) | {}')).message).toContain('a literal or an argument');
  });

  it('agrees with folding in JavaScript', async () => {
    const text = (maxLength: number) => fc.string({ unit: fc.constantFrom(...'aAáÂeÉệoøØǿsßŞİiÿ ]^-'), maxLength });
    const fold = (each: string) => each.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
    const stored = fc.tuple(text(12), fc.constantFrom('NFC', 'NFD')).map(([each, form]) => each.normalize(form));
    const lists = [fc.array(stored, { minLength: 30, maxLength: 30 }), fc.array(text(3), { minLength: 10 })] as const;
    const property = fc.asyncProperty(...lists, async (names, searches) => {
      await load(app, names);
      for (const words of searches) {
        const has = (name: string) =>
          fold(words)
            .split(' ')
            .every((word) => fold(name).includes(word));
        expect([words, await found(words)]).toEqual([words, names.flatMap((name, at) => (has(name) ? at + 1 : []))]);
      }
    });
    await fc.assert(property, seeded(4));
  });
});

describe('substring and replace', () => {
  const options = { limits: { resultBytes: 100_000 } };
  const app = useApp(modelSetup([mark(Sign)], { options, seed: (_, app) => load(app, ['añ🙂bAa', null]) }));

  it.each<[string, unknown]>([
    ['substring(name, 2)', 'ñ🙂bAa'],
    ['substring(name, 2, 2)', 'ñ🙂'],
    ['substring(name, ?three, ?three)', '🙂bA'],
    ['substring(name, 0, 2)', 'a'],
    ['substring(name, n)', 'añ🙂bAa'],
    ['substring(name, n, 4)', 'añ'],
    ['substring(name, 2, n)', ''],
    ['substring(name, 9007199254740991)', ''],
    ['substring(name, length(name), 9007199254740991)', 'a'],
    ['substring(name, ?nothing)', null],
    ['substring(name, 1, if(n < 0, null, n))', null],
    ['substring(name, if(n < 0, null, n))', null],
    ['replace(name, "a", "")', 'ñ🙂bA'],
    ['replace(name, "n", "x")', 'añ🙂bAa'],
    ['replace(name, "🙂", "\\\\1%")', 'añ\\1%bAa'],
    ['replace(name, "", "x")', 'añ🙂bAa'],
    ['replace("xby", "b", name)', 'xañ🙂bAay'],
    ['replace(replace(name, "a", "aa"), "aa", "-")', '-ñ🙂bA-'],
    ['replace(name, "", if(n < 0, null, name))', null],
  ])('%s is %j', async (value, expected) => {
    const rows = await app.query(`Sign { v: ${value} }`, { three: 3, nothing: null });
    expect(rows.map((row: { v: unknown }) => row.v)).toEqual([expected, null]);
  });

  it.each([
    ['substring(name, 1.5)', 'INVALID_VALUE'],
    ['substring(name, 1, ?half)', 'INVALID_VALUE'],
    ['substring(name, n / 2)', 'INVALID_QUERY'],
    ['replace(n, "a", "b")', 'INVALID_QUERY'],
  ])('%s is an %s', async (value, code) => {
    expect((await app.fails.query(`Sign { v: ${value} }`, { half: 0.5 })).errorCode).toBe(code);
  });

  it('builds no text far beyond the largest result', async () => {
    const code = 'Sign @id == 1 { v: length(replace(replace(name, "a", ?long), "a", ?long)) }';
    const { body } = await app.post('query', { code, args: { long: 'a'.repeat(20_000) } });
    expect(body.errorCode ?? body.result.v).toBe(byEngine<unknown>('LIMIT_EXCEEDED', { mysql: null }));
  });
});

it("an app's function wins over a new built-in, but not in a filter as data", async () => {
  const functions = { search: { args: ['string'], returns: 'string', sql: 'upper($1)' } } as const;
  const app = await serve([mark(Sign)], { options: { functions }, seed: (_, app) => load(app, NAMES) });
  const rows = await app.query('Sign | ?where | { v: search(substring(name, 5, 2)) }', {
    where: { name: { $search: 'limao' } },
  });
  expect(rows).toEqual([{ '@id': 1, v: 'LI' }]);
});
