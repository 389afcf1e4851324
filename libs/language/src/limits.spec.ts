import { describe, expect, it } from '@jest/globals';
import { parse, refusal } from './parse/parse.fixture.js';

const filter = (condition: string): string => `query Shop | ${condition} | {}`;

/** Texts that nest exactly `n` deep. */
const NESTED: Record<string, (n: number) => string> = {
  parentheses: (n) => filter(`${'('.repeat(n)}a${')'.repeat(n)}`),
  lists: (n) => filter('['.repeat(n) + ']'.repeat(n)),
  calls: (n) => filter('f('.repeat(n) + ')'.repeat(n)),
  maps: (n) => `create Shop ${'{a:'.repeat(n)}1${'}'.repeat(n)}`,
  selections: (n) => `query Shop ${'{a'.repeat(n)}${'}'.repeat(n)}`,
  additions: (n) => filter(`a${'+a'.repeat(n)}`),
  negations: (n) => filter(`${'not '.repeat(n)}a`),
  minuses: (n) => filter(`${'-'.repeat(n)}a`),
  'a chain that starts with a chain': (n) => filter(`(a${'*a'.repeat(n - 31)})${'+a'.repeat(30)}`),
  'a test of a chain': (n) => filter(`a${'+a'.repeat(n - 2)} > 1 or b`),
};

describe('limits', () => {
  it.each(Object.entries(NESTED))('bounds the nesting of %s', (_, text) => {
    expect(parse(text(64)).statements).toHaveLength(1);
    for (const depth of [65, 10_000]) {
      expect(refusal(() => parse(text(depth)))).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining('limits.nesting'),
      });
    }
  });

  it('counts a flat chain, and the items of a list, as one level', () => {
    const chain = Array(2000).fill('a in [1, 2, 3]').join(' or ');
    expect(parse(filter(chain), undefined, { nesting: 3 }).statements).toHaveLength(1);
  });

  it('refuses what the stack cannot hold, however high the limit', () => {
    const text = filter('('.repeat(60_000));
    expect(refusal(() => parse(text, undefined, { nesting: Infinity })).code).toBe('LIMIT_EXCEEDED');
  });

  it('bounds the length of the text', () => {
    expect(parse('delete Shop', undefined, { codeLength: 11 }).statements).toHaveLength(1);
    expect(refusal(() => parse('delete Shop ', undefined, { codeLength: 11 })).message).toContain('limits.codeLength');
  });

  it('bounds the statements of a script', () => {
    expect(parse('delete Shop '.repeat(100)).statements).toHaveLength(100);
    expect(refusal(() => parse('delete Shop '.repeat(101))).message).toContain('limits.statements');
  });

  it('does not repeat a long token in a message', () => {
    const { message, hint } = refusal(() => parse(filter(`a == $${'x'.repeat(60_000)}`)));
    expect(`${message} ${hint}`.length).toBeLessThan(300);
  });
});
