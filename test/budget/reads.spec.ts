import { describe, expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { onlyOn, startApp, type Json } from '../support/index.js';
import { addEssays, EDITOR, pressSetup, times } from './press.js';

describe('limits as a function', () => {
  it('gives each caller their own, and the defaults for the rest', async () => {
    const app = await startApp(pressSetup({ limits: ({ editor }: Json) => (editor ? {} : { rows: 5 }) }));
    await addEssays(app, 6);
    for (let round = 0; round < 2; round++) {
      expect(await app.as(EDITOR).query('Essay {}')).toHaveLength(6);
      expect((await app.fails.query('Essay {}')).message).toContain('more than 5 rows');
    }
    expect((await app.fails.run(times(101, () => 'query Essay limit 1 {}').join(' '))).message).toContain('100 state');
  });

  it('is told of a trusted request', async () => {
    const app = await startApp(pressSetup({ limits: (_, { trusted }) => (trusted ? {} : { rows: 5 }) }));
    await addEssays(app, 6);
    expect(await app.nest.get(FcService).trusted.query('Essay {}')).toHaveLength(6);
  });
});

describe('a result within limits.resultBytes', () => {
  it('is whole where one row is far longer than the others', async () => {
    const app = await startApp(pressSetup());
    await addEssays(app, 30);
    const body = 'long '.repeat(4_000);
    await app.sql('update essay set body = $1 where id = 11', [body]);
    const bodies = (essays: Json[]) => essays.map((essay) => essay.body);
    for (let round = 0; round < 3; round++) {
      expect(bodies(await app.query('Essay sort words desc { body }'))).toEqual(
        times(30, (n) => (n === 19 ? body : 'x')),
      );
      expect(bodies((await app.query('Writer { essays { body } }'))[0].essays)).toEqual(['x', body, 'x']);
    }
  });

  it('is whole and in order where an object has many lists', async () => {
    const app = await startApp(pressSetup());
    await addEssays(app, 20);
    const [writer] = await app.query(`Writer limit 1 { ${times(9, (n) => `a${n}: essays { body }`)} }`);
    const essays = [1, 11].map((id) => ({ '@id': id, body: 'x' }));
    expect(Object.entries(writer)).toEqual([['@id', 1], ...times(9, (n) => [`a${n}`, essays])]);
  });
});

onlyOn('postgresql', 'counts the rows that were read with a sequence').describe(
  'a result past limits.resultBytes',
  () => {
    it.each([
      ['a list', 'Essay { n: seen(words), body }'],
      ['a list of lists', 'Essay { writer { essays { n: seen(words), body } } }'],
      ['an object of many lists', `Writer @id == 1 { ${times(50, (n) => `a${n}: essays { n: seen(words), body }`)} }`],
      ['an object of many values', `Essay @id == 1 { ${times(1_000, (n) => `n${n}: seen(words), b${n}: body`)} }`],
      ['a transaction', 'Essay limit 1 {} query Essay { n: seen(words), body }'],
    ])('stops growing near that size, in %s', async (_, code) => {
      const functions = {
        seen: { args: ['integer'], returns: 'bigint', sql: (n) => `${n} + nextval('seen')` },
      } as const;
      const app = await startApp(pressSetup({ functions, limits: { resultBytes: 500_000 } }));
      await addEssays(app, 1_000, 4_000);
      await app.sql('create sequence seen');
      expect((await app.fails.run(`query ${code}`)).message).toContain('limits.resultBytes');
      // 125 bodies fit, and the database reads one list of 100 ahead.
      expect(Number((await app.sql('select last_value from seen'))[0]!.last_value)).toBeLessThan(350);
    });
  },
);

describe('a list of datetimes', () => {
  it.each([0, 1, 3, 20, 300])('of %i items finds their rows', async (length) => {
    const app = await startApp(pressSetup());
    const at = (n: number) => new Date(Date.UTC(2024, 0, 1) + n).toISOString();
    await app.as(EDITOR).create('Essay ?rows', { rows: [{}, ...times(9, (n) => ({ words: n, at: at(n) }))] });
    const list = times(length, (n) => at(2 * (length - n)));
    const wordsOf = async (filter: string, list: unknown[]) =>
      (await app.query(`Essay | ${filter} | { words }`, { list })).map(({ words }: Json) => words);
    const expected = [2, 4, 6, 8].slice(0, length);
    expect(await wordsOf('at in ?list', list)).toEqual(expected);
    expect(await wordsOf('at in ?list', [...list, null])).toEqual([null, ...expected]);
    expect(await wordsOf('not (at in ?list)', list)).toHaveLength(10 - expected.length);
  });
});
