import { describe, expect, it } from '@jest/globals';
import { didYouMean, suggest } from './suggest.js';

const NAMES = ['@id', 'title', 'titles', 'firstName', 'lastName', 'Album', 'age'];

describe('suggest', () => {
  it.each([
    ['titel', 'title'],
    ['TITLES', 'titles'],
    ['first_name', 'firstName'],
    ['lstName', 'lastName'],
    ['albums', 'Album'],
    ['id', '@id'],
    ['aeg', 'age'],
  ])('takes %s for %s', (slip, name) => {
    expect(suggest(slip, NAMES)).toBe(name);
  });

  it.each(['', 'a', 'price', 'title'.repeat(10_000)])('has nothing for a name that is far from all (%#)', (name) => {
    expect(suggest(name, NAMES)).toBeUndefined();
  });

  it('words the hint', () => {
    expect([didYouMean('titel', NAMES), didYouMean('price', NAMES)]).toEqual(['Did you mean "title"?', undefined]);
  });
});
