import { describe, expect, it } from '@jest/globals';
import { DEFAULT_LIMITS, parseCondition, printExpression, type syntax } from '../index.js';
import { refusal, shape } from './parse.fixture.js';

const read = (text: string): syntax.Expression => parseCondition(text, { limits: DEFAULT_LIMITS });

describe('literals', () => {
  it.each([
    [String.raw`"a\"\\\/\b\f\n\r\t\u00e9\'"`, 'a"\\/\b\f\n\r\té\''],
    [`'it''s "so"'`, `it's "so"`],
    ['"""x"""', '"x"'],
    ['""', ''],
    [String.raw`"\ud83d\ude00"`, '😀'],
    ['"// /* ?a $b “c”"', '// /* ?a $b “c”'],
    ['"two\r\nlines"', 'two\nlines'],
  ])('reads the string %s', (text, value) => {
    expect(read(text)).toMatchObject({ kind: 'string', value });
  });

  it.each([
    ['9007199254740993', '9007199254740993'],
    ['0.990', '0.990'],
    ['-1', '-1'],
    ['1.5E-3', '1.5E-3'],
    ['007', '7'],
    ['.5', '0.5'],
  ])('keeps the digits of %s', (written, text) => {
    expect(read(written)).toMatchObject({ kind: 'number', text });
  });

  it.each([
    ['2020-10-25', 'date'],
    ['15:10', 'time'],
    ['15:10:30.25', 'time'],
    ['2020-10-25T15:10', 'datetime'],
    ['2020-10-25T15:10:30.123456Z', 'datetime'],
    ['2020-10-25T15:10:30-03:30', 'datetime'],
    ['2020-10-25T15:10:30+0100', 'datetime'],
    ['P3D', 'interval'],
    ['-P1Y2M3DT4H5M6.5S', 'interval'],
    ['PT12H', 'interval'],
  ])('reads #%s as a %s', (text, form) => {
    expect(read(`#${text}`)).toMatchObject({ kind: 'temporal', form, text });
  });

  it('takes map keys with hyphens, in quotes, and without commas', () => {
    const map = read('{ one: 1, two-b: a-b "any key": 3 4x-4: 4 in: 5 `a b`: 6, @id: 7, }') as syntax.MapLiteral;
    expect(map.entries.map(({ key }) => key.text)).toEqual(['one', 'two-b', 'any key', '4x-4', 'in', 'a b', '@id']);
  });
});

describe('operators', () => {
  it.each([
    ['a or b and not c == d + e * -f', 'a or (b and (not (c == (d + (e * (-f))))))'],
    ['a - b - c', '(a - b) - c'],
    ['a / b % c * d', '((a / b) % c) * d'],
    ['a-1', '(a) - (1)'],
    ['a between 1 and 2 and b', '(a between 1 and 2) and b'],
    ['not a not in [1,] or b NOT ILIKE "x"', '(not (a not in [1])) or (b not ilike "x")'],
    ['#2020-10-25T10:00+#P1D', '(#2020-10-25T10:00) + (#P1D)'],
    ['not == 1 and in in and', '(`not` == 1) and (`in` in `and`)'],
  ])('reads %s as %s', (text, explicit) => {
    expect(shape(read(text))).toEqual(shape(read(explicit)));
  });

  it('keeps a chain of one logical operator flat', () => {
    expect(read('a and b and c')).toMatchObject({ operator: 'and', operands: [{}, {}, {}] });
  });

  it('counts the steps up in a path', () => {
    expect(read('^.^.@parent.`a b`')).toMatchObject({ up: 2, steps: [{ text: '@parent' }, { text: 'a b' }] });
  });

  it('spans an operation from its first parenthesis to its last', () => {
    expect(read(' (a + 1) * (b) ').span).toEqual({ start: 1, end: 14 });
  });

  it('prints only the parentheses that matter', () => {
    expect(printExpression(read('((a * b) + (c - d)) > (1) AND (NOT (x))'))).toBe('a * b + (c - d) > 1 and not x');
  });
});

describe('a rule', () => {
  it('may name context values', () => {
    expect(read('$0 == $userId')).toMatchObject({
      left: { kind: 'context', name: '0' },
      right: { kind: 'context', name: 'userId' },
    });
  });

  it.each(['', 'a == 1 b == 2', 'a = $b', '| a |'])('is one whole condition, unlike "%s"', (text) => {
    expect(refusal(() => read(text)).code).toBe('SYNTAX_ERROR');
  });
});
