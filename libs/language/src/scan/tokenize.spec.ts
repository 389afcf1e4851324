import { describe, expect, it } from '@jest/globals';
import { tokenize } from './tokenize.js';

const kinds = (text: string): string[] => tokenize(text).map((token) => `${token.kind} ${token.text}`);

describe('tokenize', () => {
  it('tells the kinds apart, and keeps comments', () => {
    expect(kinds('Größe `a b` @id ?p $c 1.5 "s" #P1D <= /* x */ ... // y')).toEqual([
      'word Größe',
      'quoted `a b`',
      'meta @id',
      'parameter ?p',
      'context $c',
      'number 1.5',
      'string "s"',
      'temporal #P1D',
      'symbol <=',
      'comment /* x */',
      'symbol ...',
      'comment // y',
    ]);
  });

  it('goes on after what it cannot read', () => {
    expect(kinds('a 😀 "\\q" #20 b "open')).toEqual([
      'word a',
      'invalid 😀',
      'invalid "\\q"',
      'invalid #20',
      'word b',
      'invalid "open',
    ]);
  });
});
