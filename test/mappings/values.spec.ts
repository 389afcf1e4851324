import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { readValue, type ValueType } from '#checker';
import { createDatabase, onlyOn, seeded, type TestDatabase } from '../support/index.js';

const { describe } = onlyOn('postgresql', "has PostgreSQL's column types");

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase();
  await database.sql(`set intervalstyle = 'iso_8601'; set timezone = 'UTC'`);
});
afterAll(() => database.drop());

const NUMBER = /^-?\d{1,20}(\.\d{1,5})?(e-?\d{1,2})?$/;
const DATE = String.raw`[029][09]\d\d-(0\d|1[0-3])-[0-3]\d`;
const CLOCK = String.raw`[0-2]\d:[0-6]\d(:[0-5]\d(\.\d{1,3})?)?`;

const CASES: [sqlType: string, type: ValueType, spelling: RegExp][] = [
  ['int8', { kind: 'bigint' }, /^-?\d{1,20}$/],
  ['numeric(12, 3)', { kind: 'decimal', precision: 12, scale: 3 }, NUMBER],
  ['date', { kind: 'date' }, new RegExp(`^${DATE}$`)],
  ['time', { kind: 'time' }, new RegExp(`^${CLOCK}$`)],
  ['timestamptz', { kind: 'datetime' }, new RegExp(`^${DATE}T${CLOCK}(Z|[+-]0\\d:[03]0)?$`)],
  [
    'interval',
    { kind: 'interval' },
    /^P(-?\d{1,9}Y)?(-?\d{1,3}M)?-?\d{1,10}D(T(-?\d{1,10}H)?-?\d{1,4}(\.\d{1,6})?S)?$/,
  ],
];

describe('a value that is accepted for a write', () => {
  it.each(CASES)('is one that %s holds, and means what its input does there', async (sqlType, type, spelling) => {
    const check = async (input: string): Promise<void> => {
      const read = readValue(type, input, 'stored', 1);
      fc.pre(read.ok);
      const code = `select $1::${sqlType}::text as given, $2::${sqlType}::text as kept`;
      const [{ given, kept } = {}] = await database.sql(code, [input, read.value]);
      expect(kept).toBe(given);
      if (type.kind !== 'datetime') expect(read.value).toBe(given);
    };
    await fc.assert(fc.asyncProperty(fc.stringMatching(spelling), check), seeded(60));
  });
});
