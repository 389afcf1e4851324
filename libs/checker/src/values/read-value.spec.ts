import { describe, expect, it } from '@jest/globals';
import type { ValueType } from '../model/value-type.js';
import { ExactNumber } from './exact-number.js';
import type { ValueMode } from './fault.js';
import { readValue } from './read-value.js';

const exact = (text: string): ExactNumber => new ExactNumber(text);
const of = (kind: string, more: object = {}): ValueType => ({ kind, ...more }) as ValueType;

function read(type: ValueType, input: unknown, mode: ValueMode = 'stored'): unknown {
  const result = readValue(type, input, mode, 3);
  return result.ok ? result.value : { fault: result.fault };
}

const REFUSED = { fault: expect.any(String) };
const MONEY = of('decimal', { precision: 5, scale: 2 });

const ACCEPTED: [ValueType, unknown, unknown][] = [
  [of('integer'), '-12', -12],
  [of('integer'), exact('1.2e3'), 1200],
  [of('bigint'), exact('9223372036854775807'), '9223372036854775807'],
  [of('bigint'), -5n, '-5'],
  [of('bigint', { asNumber: true }), '77', 77],
  [MONEY, 1.5, '1.50'],
  [MONEY, '-0.995', '-1.00'],
  [MONEY, '-0.001', '0.00'],
  [of('decimal'), 1e-7, '0.0000001'],
  [of('float'), '2.5e-3', 0.0025],
  [of('boolean'), 'false', false],
  [of('text', { length: 2 }), '😀😀', '😀😀'],
  [of('uuid'), 'ABCDEF01-0000-0000-0000-000000000000', 'abcdef01-0000-0000-0000-000000000000'],
  [of('enum', { members: [0, 2] }), exact('0'), 0],
  [of('date'), '2024-02-29', '2024-02-29'],
  [of('time'), '07:05', '07:05:00'],
  [of('time'), '07:05:10.250', '07:05:10.25'],
  [of('datetime'), '0099-01-02', '0099-01-02T00:00:00.000Z'],
  [of('datetime'), '2021-03-04 05:06', '2021-03-04T05:06:00.000Z'],
  [of('datetime'), '2021-03-04T00:06:07.123999+05:45', '2021-03-03T18:21:07.123Z'],
  [of('datetime'), '20210304T050607,5-01', '2021-03-04T06:06:07.500Z'],
  [of('datetime'), '2020-W53-7T24:00', '2021-01-04T00:00:00.000Z'],
  [of('datetime'), '2020-366', '2020-12-31T00:00:00.000Z'],
  [of('datetime'), new Date(0), '1970-01-01T00:00:00.000Z'],
  [of('interval'), 'P14M1WT90M', 'P1Y2M7DT1H30M'],
  [of('interval'), '-P1.5D', 'P-1DT-12H'],
  [of('interval'), 'P0D', 'PT0S'],
  [of('bytes'), 'AP8', 'AP8='],
  [of('bytes'), new Uint8Array([0, 255]), 'AP8='],
  [of('json'), { a: [exact('0.10'), undefined], b: undefined }, { a: [0.1, null] }],
  [of('array', { item: of('integer') }), ['1', null], [1, null]],
  [of('tuple', { items: [of('text'), of('integer')] }), ['a', exact('2')], ['a', 2]],
];

const BAD: [ValueType, unknown[]][] = [
  [of('integer'), [1.5, 2 ** 31, '', ' 1', '1,5', '0x10', '.', true, NaN, [1], exact('1e99999')]],
  [of('bigint'), [2 ** 53, '9223372036854775808', '1e30']],
  [MONEY, [1000, '999.995', 'NaN']],
  [of('float', { single: true }), [1e39, 1e-50, 'Infinity', exact('1e999')]],
  [of('boolean'), [1, 'TRUE']],
  [of('text', { length: 2 }), ['abc', '\0', '\udc00', 1, {}]],
  [of('uuid'), ['abc', 7]],
  [of('enum', { members: ['a'] }), ['A', 'constructor', ['a']]],
  [of('date'), ['2023-02-29', '2023-13-01', '2023-01-00', '0000-01-01', '1/2/2023', '2023-01-01T00:00', new Date(NaN)]],
  [of('time'), ['7:05', '24:01', '12:60']],
  [of('datetime'), ['2021-04-31T00:00', '2021-W53-1', '2021-366', '2021-01-01T25:00', '9999-12-31T23:00-02', 'now', 0]],
  [of('interval'), ['P', 'PT', 'P1DT', '3 days', 'P1S', 'P2147483648D', 'PT9999999999999H']],
  [of('bytes'), ['A', 'AP8==', 'a b', 'a-_b']],
  [of('json'), [{ '\0': 1 }, ['\ud800'], Infinity, () => 1]],
  [of('array', { item: of('enum', { members: ['a'] }) }), ['a', [null]]],
  [of('tuple', { items: [of('text'), of('integer')] }), [['a'], ['a', null], ['a', 1, 2]]],
];

describe('readValue', () => {
  it.each(ACCEPTED)('reads %j from %p', (type, input, value) => {
    expect(read(type, input)).toEqual(value);
    expect(read(type, value)).toEqual(value);
    expect(read(type, null)).toBeNull();
  });

  it.each(BAD)('refuses what is not %j', (type, inputs) => {
    expect(inputs.map((input) => read(type, input))).toEqual(inputs.map(() => REFUSED));
  });

  it('lets no size bound an operand', () => {
    expect(read(of('integer', { max: 9 }), exact('1.25e12'), 'operand')).toBe('1250000000000');
    expect(read(of('integer'), 1.5, 'operand')).toBe('1.5');
    expect(read(MONEY, '12345.678', 'operand')).toBe('12345.678');
    expect(read(of('text', { length: 1 }), 'long', 'operand')).toBe('long');
  });

  it('says where in a list the fault is', () => {
    expect(read(of('array', { item: of('date') }), ['2020-01-01', 'x'])).toEqual({
      fault: 'must be a date such as "2020-10-25" (at [1])',
    });
  });

  it('keeps long numbers and "__proto__" inside JSON as data', () => {
    const input = { n: exact('12345678901234567890'), inner: JSON.parse('{"__proto__":{"a":1}}') };
    expect(JSON.stringify(read(of('json'), input))).toBe('{"n":12345678901234567890,"inner":{"__proto__":{"a":1}}}');
  });

  it('stops at the nesting limit', () => {
    expect(read(of('json'), [[[1]]])).toEqual([[[1]]]);
    expect(() => read(of('json'), [[[[1]]]])).toThrow(/limits\.nesting/);
  });

  it('gives a custom value as stored for an operand, and as it came for a write', () => {
    const toStored = (value: unknown): string => (value as string).toUpperCase();
    const type = of('custom', { stored: of('text', { length: 2 }), codec: { toStored } });
    expect([read(type, 'abc', 'operand'), read(type, 'ab')]).toEqual(['ABC', 'ab']);
    expect([read(type, 'abc'), read(type, 5)]).toEqual([REFUSED, REFUSED]);
  });
});
