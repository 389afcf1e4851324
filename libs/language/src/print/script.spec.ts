import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded } from '../../../../test/support/property.js';
import { DEFAULT_LIMITS, FcError, parseCondition, print, printExpression, tokenize } from '../index.js';
import { expression, script } from '../syntax/arbitrary.fixture.js';
import { parse, shape } from '../parse/parse.fixture.js';

const scrap = fc.oneof(
  fc.constantFrom(
    ...'{ } ( ) [ ] | , : ; . ... " \' ` \\ # ? $ @ = - * /* // ^ not in sort group limit 1e'.split(' '),
    ' ',
    '',
  ),
  fc.string({ unit: 'binary', maxLength: 2 }),
);
const edit = fc.record({ at: fc.nat(), length: fc.nat(6), scrap });
const damaged = fc.tuple(script.map(print), fc.array(edit, { minLength: 1, maxLength: 3 })).map(([text, edits]) =>
  edits.reduce((current, { at, length, scrap }) => {
    const start = at % (current.length + 1);
    return current.slice(0, start) + scrap + current.slice(start + length);
  }, text),
);

describe('printing and parsing', () => {
  it('gives back any expression', () => {
    const property = fc.property(expression(4), (tree) => {
      expect(shape(parseCondition(printExpression(tree), { limits: DEFAULT_LIMITS }))).toEqual(shape(tree));
    });
    fc.assert(property, seeded(500));
  });

  it('gives back any script, on any route', () => {
    const property = fc.property(script, fc.constantFrom(undefined, 'query', 'delete'), (tree, verb) => {
      expect(shape(parse(print(tree), verb))).toEqual(shape(tree));
    });
    fc.assert(property, seeded(400));
  });
});

describe('damaged text', () => {
  function outcome(text: string): ReturnType<typeof parse> | FcError {
    try {
      return parse(text, 'query');
    } catch (error) {
      if (error instanceof FcError) return error;
      throw error;
    }
  }

  it('is a syntax error with a place in the text, or a script that can be printed', () => {
    const property = fc.property(damaged, (text) => {
      const result = outcome(text);
      if (result instanceof FcError) {
        expect(result).toMatchObject({ code: 'SYNTAX_ERROR', location: { line: expect.any(Number) } });
        expect(result.span?.end).toBeLessThanOrEqual(text.length);
      } else {
        expect(shape(parse(print(result)))).toEqual(shape(result));
      }
    });
    fc.assert(property, seeded(400));
  });

  it('splits into tokens that leave out nothing but white space', () => {
    const visible = (text: string): string => text.replace(/[\s\u200B\u2060]/g, '');
    const property = fc.property(damaged, (text) => {
      const pieces = tokenize(text).map(({ start, end }) => text.slice(start, end));
      expect(visible(pieces.join(''))).toBe(visible(text));
    });
    fc.assert(property, seeded(100));
  });
});
