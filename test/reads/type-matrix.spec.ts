import { beforeAll, describe, expect, it } from '@jest/globals';
import { EntitySchema } from '@mikro-orm/core';
import { checkScript, modelFromDocument, type Model } from '#checker';
import { DEFAULT_LIMITS, FcError, parseScript } from '#language';
import { defineMarks } from 'fatcoach';
import { byEngine, databaseEngine, onlyOn, useApp } from '../support/index.js';

const onPostgres = <T>(part: T) => (databaseEngine === 'postgresql' ? part : undefined);

type Columns = Record<string, [mapping: object, value: unknown]>;

const POSTGRESQL_COLUMNS = {
  span: [{ type: 'interval' }, 'P1DT2H'],
  counts: [{ type: 'number[]', columnType: 'int[]' }, [3]],
} satisfies Columns;

/** A column of each type, with a value for it. */
const COLUMNS: Columns = {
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
  ...onPostgres(POSTGRESQL_COLUMNS),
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

const NUMBER = 'abs round floor ceil concat - sum avg min max + * / %';
const TEXT = 'lower upper trim length concat min max like startsWith hasKey';
const MOMENT = 'year month day concat min max + -';
const JSON_VALUE = 'containedBy hasKey hasAnyKey';

/** The functions and operators that take every field, with some other operand at least. */
const TAKE_ANY = '== < in coalesce if contains';

/** The others that take each field. The checker must refuse the rest, whatever the other operand. */
const TAKEN_BY: Record<string, string> = {
  int: NUMBER,
  big: NUMBER,
  dec: NUMBER,
  real: NUMBER,
  level: NUMBER,
  text: TEXT,
  uuid: TEXT,
  mood: TEXT,
  size: TEXT,
  flag: 'not',
  date: MOMENT,
  stamp: MOMENT,
  time: 'concat min max',
  span: 'min max + -',
  blob: '',
  json: JSON_VALUE,
  loose: JSON_VALUE,
  words: 'containedBy overlaps hasAnyKey',
  counts: 'containedBy overlaps',
  'json.a': `${NUMBER} ${TEXT} ${MOMENT} ${JSON_VALUE} not`,
};

const ORDER = 'say which of two JSON values or arrays is larger';
const SEARCH = 'look for stored JSON in stored JSON';

/** What the checker lets through and the dialect refuses, as docs/databases.md lists it. */
const REFUSALS = byEngine<Record<string, string[]>>(
  {},
  {
    mysql: { json: [ORDER], loose: [ORDER], 'json.a': [ORDER], words: [ORDER] },
    sqlite: {
      json: [ORDER, SEARCH],
      loose: [ORDER, SEARCH],
      'json.a': [ORDER, SEARCH],
      words: [ORDER],
      blob: ['put stored bytes in a list'],
    },
  },
);

const words = (text: string) => text.split(' ').filter(Boolean);
const takersOf = (x: string) => new Set(words(`${TAKE_ANY} ${TAKEN_BY[x]}`));

type Use = [operator: string, expression: string];

const unary = (x: string): Use[] => [
  ...words('lower upper trim length abs round floor ceil year month day concat - not').map((fn): Use => [
    fn,
    `${fn}(${x})`,
  ]),
  ...words('sum avg min max').flatMap((fn) => [x, `^.${x}`].map((path): Use => [fn, `${fn}(Cell, ${path})`])),
];

const withArgument = (x: string) =>
  x in ARGS ? [`${x} == ?${x}`, `${x} <= ?${x}`, `${x} in [?${x}]`, `coalesce(${x}, ?${x})`] : [];

const binary = (x: string, y: string): Use[] => [
  ...words('== < + - * / % like in').map((operator): Use => [operator, `${x} ${operator} ${y}`]),
  ...words('contains startsWith containedBy overlaps hasKey hasAnyKey coalesce round').map((fn): Use => [
    fn,
    `${fn}(${x}, ${y})`,
  ]),
  ['in', `${x} in [${y}]`],
  ['if', `if(flag, ${x}, ${y})`],
];

const usesOf = (x: string): Use[] => [
  ...unary(x),
  ...(x in ARGS ? [['contains', `contains(${x}, ?${x})`] as Use] : []),
  ...OTHERS.flatMap((y) => [...binary(x, y), ...(FIELDS.includes(y) ? [] : binary(y, x))]),
];

/** Tests each field. Those that only PostgreSQL has are skipped elsewhere. */
function forEachField(name: string, test: (x: string) => Promise<void>): void {
  it.each(FIELDS.filter((x) => !(x in POSTGRESQL_COLUMNS)))(name, test);
  onlyOn('postgresql', 'no other has such columns').it.each(Object.keys(POSTGRESQL_COLUMNS))(name, test);
}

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

  const selecting = (items: string[]) => `Cell { ${items.map((item, index) => `k${index}: ${item}`).join(', ')} }`;

  /** Why the dialect refuses some of the expressions, and which of them fail in the database. */
  async function faultsAmong(items: string[]): Promise<{ refusals: Set<string>; failures: string[] }> {
    const faults = { refusals: new Set<string>(), failures: [] as string[] };
    // One statement for all of them, and one each only to say which is at fault.
    const together = await app.post('query', { code: selecting(items), args: ARGS });
    if (together.status === 200) return faults;

    for (const item of items) {
      app.takeSql();
      const { status, body } = await app.post('query', { code: selecting([item]), args: ARGS });
      if (status === 400 && app.takeSql().length === 0) faults.refusals.add(body.message);
      else if (status !== 200) faults.failures.push(`${item}: ${body.errorCode}`);
    }
    if (faults.refusals.size + faults.failures.length === 0) faults.failures.push(`together: ${together.body.message}`);
    return faults;
  }

  forEachField('in each function and operator: %s', async (x) => {
    const accepted = usesOf(x).filter(([, item]) => isAccepted(selecting([item])));
    expect(new Set(accepted.map(([operator]) => operator))).toEqual(takersOf(x));

    expect(await faultsAmong([...withArgument(x), ...accepted.map(([, item]) => item)])).toEqual({
      refusals: new Set(REFUSALS[x]?.map((what) => `This server's database cannot ${what}.`)),
      failures: databaseEngine === 'sqlite' && x === 'big' ? ['big * big: INVALID_VALUE'] : [],
    });
  });

  it('with arguments inside JSON in the text', async () => {
    const text = 'Cell | contains(json, { a: ?n }) and contains(loose, [?word]) | { echo: { n: [1, ?n] } }';
    expect(await app.query(text, { n: 1, word: 'calm' })).toEqual([{ '@id': 1, echo: { n: [1, 1] } }]);
    expect(await app.query(text, { n: 2, word: 'calm' })).toEqual([]);
    expect((await app.fails.query(text, { n: 1 })).errorCode).toBe('MISSING_ARGUMENT');
  });

  forEachField('in a statistic and across the rows of a list: %s', async (x) => {
    const isNumber = takersOf(x).has('avg');
    const numbers = isNumber ? `m: median(Cell, ${x}), a: avg(Cell, ${x}), r: running(${x}), s: sum(Cell, ${x})` : '';
    const [first, second] = await app.query(
      `Cell { v: ${x}, p: previous(${x}), n: countDistinct(Cell, ${x}), ${numbers} }`,
    );
    expect(second).toMatchObject({ p: first.v, n: 1, ...(isNumber && { m: first.a, r: first.s }) });
    expect(await app.query(`Cell group { n: countDistinct(${x}) }`)).toEqual({ n: 1 });
    expect(await app.query(`Cell sort ${x} { r: rank() }`)).toMatchObject([{ r: 1 }, { r: 2 }]);
  });

  forEachField('as a key to group, sort and page by: %s', async (x) => {
    expect(await app.query(`Cell group k: ${x} sort k desc { k, n: count() }`)).toMatchObject([
      { k: null, n: 1 },
      { n: 1 },
    ]);

    const least = await app.post('query', { code: `Cell group { a: min(${x}) }` });
    expect(least.body).toMatchObject(
      takersOf(x).has('min') ? { result: { a: expect.anything() } } : { errorCode: 'INVALID_QUERY' },
    );

    const paged = `Cell sort ${x} limit 1 after ?cursor with cursors { @id }`;
    const { next } = await app.query(paged, { cursor: null });
    expect(await app.query(paged, { cursor: next })).toMatchObject({ items: [{ '@id': 2 }], next: null });
  });
});
