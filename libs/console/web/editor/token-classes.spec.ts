import { describe, expect, it } from '@jest/globals';
import { colour } from './token-classes.js';

function wordsIn(style: string, text: string): string[] {
  return colour(text)
    .filter((each) => each.style === style)
    .map(({ start, end }) => text.slice(start, end));
}

describe('colour', () => {
  it('tells keywords, entities, functions and parameters apart', () => {
    const text = 'QUERY Order | some(lines) and id in ?ids | sort total desc with total { total }';
    expect(wordsIn('keyword', text)).toEqual(['QUERY', 'and', 'in', 'sort', 'desc', 'with', 'total']);
    expect(wordsIn('typeName', text)).toEqual(['Order']);
    expect(wordsIn('macroName', text)).toEqual(['some']);
    expect(wordsIn('labelName', text)).toEqual(['?ids']);
  });

  it('leaves fields that are named like keywords plain', () => {
    expect(wordsIn('keyword', 'query Plan | page == 1 | { limit, first, group: a.sort, page }')).toEqual(['query']);
  });

  it('knows "fill" and "to" by the bounds that follow them', () => {
    const text = 'Trip group d: date(to) fill ?from to today() { d, fill: max(to) }';
    expect(wordsIn('keyword', text)).toEqual(['group', 'fill', 'to']);
  });

  it('colours text that does not parse', () => {
    expect(wordsIn('comment', 'query { ) // note\n"open')).toEqual(['// note']);
  });
});
