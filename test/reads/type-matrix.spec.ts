import { beforeAll, describe, expect, it } from '@jest/globals';
import { EntitySchema } from '@mikro-orm/core';
import { checkScript, modelFromDocument, type Model } from '#checker';
import { DEFAULT_LIMITS, FcError, parseScript } from '#language';
import { defineMarks } from 'fatcoach';
import { databaseEngine, useApp } from '../support/index.js';

const onPostgres = <T>(part: T) => (databaseEngine === 'postgresql' ? part : undefined);

/** A column of each type, with a value for it. */
const COLUMNS: Record<string, [mapping: object, value: unknown]> = {
  int: [{ type: 'smallint' }, 3],
  big: [{ type: 'bigint' }, '9007199254740993'],
  dec: [{ type: 'decimal', precision: 9, scale: 2 }, '1.50'],
  real: [{ type: 'float' }, 0.5],
  text: [{ type: 'string' }, 'calm'],
  flag: [{ type: 'boolean' }, true],
  uuid: [{ type: 'uuid' }, '3f2c1b0a-1111-4222-8333-444455556666'],
  mood: [{ enum: true, items: ['calm', 'wild'], nativeEnumName: onPostgres('mood') }, 'calm'],
  size: [{ enum: true, items: ['calm', 'huge'], nativeEnumName: onPostgres('size') }, 'calm'],
  level: [{ enum: true, items: [1, 2], type: 'number' }, 2],
  date: [{ type: 'date' }, '2020-10-25'],
  time: [{ type: 'time' }, '15:10:30'],
  stamp: [{ type: 'datetime' }, '2020-10-25T15:10:30.000Z'],
  blob: [{ type: 'blob' }, 'AP8Q'],
  json: [{ type: 'json' }, { a: 1 }],
  loose: [{ type: 'json', columnType: 'json' }, ['calm']],
  words: [{ type: 'string[]' }, ['calm']],
  ...onPostgres({ span: [{ type: 'interval' }, 'P1DT2H'], counts: [{ type: 'number[]', columnType: 'int[]' }, [3]] }),
};

const Cell = new EntitySchema<Record<string, unknown>>({
  name: 'Cell',
  properties: {
    id: { type: 'integer', primary: true },
    ...Object.fromEntries(Object.entries(COLUMNS).map(([name, [mapping]]) => [name, { ...mapping, nullable: true }])),
  } as never,
});

const FIELDS = [...Object.keys(COLUMNS), 'json.a'];
const ARGS = Object.fromEntries(Object.entries(COLUMNS).map(([name, [, value]]) => [name, value]));
const OTHERS = [...FIELDS, 'null', 'now()', '2', '0.5', '"calm"', '#2020-01-01', '#P1D', '["calm"]', '[3]', '{ a: 1 }'];

const unary = (x: string) => [
  ...'lower upper trim length abs round floor ceil year month day concat - not'.split(' ').map((fn) => `${fn}(${x})`),
  ...'sum avg min max'.split(' ').flatMap((fn) => [`${fn}(Cell, ${x})`, `${fn}(Cell, ^.${x})`]),
  ...(x in ARGS
    ? [`${x} == ?${x}`, `${x} <= ?${x}`, `${x} in [?${x}]`, `coalesce(${x}, ?${x})`, `contains(${x}, ?${x})`]
    : []),
];

const binary = (x: string, y: string) => [
  ...'== < + - * / % like in'.split(' ').map((operator) => `${x} ${operator} ${y}`),
  ...'contains startsWith containedBy overlaps hasKey hasAnyKey coalesce round'
    .split(' ')
    .map((fn) => `${fn}(${x}, ${y})`),
  `${x} in [${y}]`,
  `if(flag, ${x}, ${y})`,
];

describe('what the checker lets through, the database can run', () => {
  const app = useApp({
    entities: [Cell],
    options: { access: true, marks: [defineMarks(Cell, { role: 'master' })] },
    seed: (_, started) => started.create('Cell ?rows', { rows: [ARGS, {}] }),
  });
  let model: Model;
  beforeAll(async () => {
    model = modelFromDocument((await app.get('schema')).body.result);
  });

  function isAccepted(code: string): boolean {
    try {
      return checkScript(parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' }), model).length > 0;
    } catch (error) {
      if (error instanceof FcError) return false;
      throw error;
    }
  }

  /** The texts that reached the database and failed there. */
  async function failing(texts: readonly string[]): Promise<string[]> {
    const failed = [];
    for (const code of texts) {
      app.takeSql();
      const { status } = await app.post('query', { code, args: ARGS });
      if (status >= 500 || (status !== 200 && app.takeSql().length > 0)) failed.push(code);
    }
    return failed;
  }

  it.each(FIELDS)('in each function and operator: %s', async (x) => {
    const all = [...unary(x), ...OTHERS.flatMap((y) => [...binary(x, y), ...(FIELDS.includes(y) ? [] : binary(y, x))])];
    const text = (items: string[]) => `Cell { ${items.map((item, index) => `k${index}: ${item}`).join(', ')} }`;
    const accepted = all.filter((item) => isAccepted(text([item])));
    // One statement for all of them, and one each only to say which is at fault.
    const { status } = await app.post('query', { code: text(accepted), args: ARGS });
    expect(accepted.length).toBeGreaterThan(5);
    const overflows = databaseEngine === 'sqlite' && x === 'big' ? [text(['big * big'])] : [];
    expect(status === 200 ? [] : await failing(accepted.map((item) => text([item])))).toEqual(overflows);
  });

  it('with arguments inside JSON in the text', async () => {
    const text = 'Cell | contains(json, { a: ?n }) and contains(loose, [?word]) | { echo: { n: [1, ?n] } }';
    expect(await app.query(text, { n: 1, word: 'calm' })).toEqual([{ '@id': 1, echo: { n: [1, 1] } }]);
    expect(await app.query(text, { n: 2, word: 'calm' })).toEqual([]);
    expect((await app.fails.query(text, { n: 1 })).errorCode).toBe('MISSING_ARGUMENT');
  });

  it.each(FIELDS)('as a key to group, sort and page by: %s', async (x) => {
    const texts = [`Cell group k: ${x} sort k desc { k, n: count() }`, `Cell group { a: min(${x}) }`];
    expect(await failing(texts.filter(isAccepted))).toEqual([]);
    const paged = `Cell sort ${x} limit 1 after ?cursor with cursors { @id }`;
    if (!isAccepted(paged)) return;
    const { next } = await app.query(paged, { cursor: null });
    expect(await app.query(paged, { cursor: next })).toMatchObject({ items: [{ '@id': 2 }], next: null });
  });
});
