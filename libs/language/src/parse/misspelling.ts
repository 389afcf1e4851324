import { FcError } from '../error.js';
import { keywords } from '../keywords.js';
import { excerpt, type Token } from '../scan/token.js';
import { tokenize } from '../scan/tokenize.js';
import { suggest } from '../suggest.js';
import { habitHint } from './habits.js';

/** A misspelt keyword passes for a name, so parsing may go on for this many tokens before it fails. */
const LOOK_BACK = 2;
/** Each try parses the text again, so this bounds the work that a client can cause. */
const MOST_TRIES = 4;

interface Correction {
  readonly word: Token;
  readonly keyword: string;
}

/**
 * Blames a word at or beside a syntax error, if parsing gets further with a similar keyword in its place.
 * No keyword is reserved, so only the parser can tell whether one fits there.
 */
export function misspeltKeyword(text: string, faultAt: number, parse: (text: string) => unknown): FcError | undefined {
  const tokens = tokenize(text).filter(({ kind }) => kind !== 'comment');
  const index = tokens.findIndex(({ start }) => start === faultAt);
  if (index < 0 || tokens[index]?.fault || habitHint(text, tokens, index)) return undefined;

  // One token further too: `not` is refused for the word that follows it.
  const suspects = tokens.slice(Math.max(0, index - LOOK_BACK), index + 2);
  let best: Correction | undefined;
  let furthest = faultAt;
  for (const correction of suspects.flatMap(correctionsOf).slice(0, MOST_TRIES)) {
    const reached = reachWith(correction, text, parse);
    if (reached > furthest && reached >= correction.word.end) [best, furthest] = [correction, reached];
  }
  if (!best) return undefined;
  const { start, end, text: written } = best.word;
  const details = { hint: `Did you mean "${best.keyword}"?`, span: { start, end } };
  return new FcError('SYNTAX_ERROR', `The word "${excerpt(written)}" does not fit here.`, details);
}

/** The nearest keyword comes first. */
function correctionsOf(word: Token): Correction[] {
  if (word.kind !== 'word') return [];
  const near = keywords().filter((keyword) => isNear(word.value, keyword));
  const nearest = suggest(word.value, near);
  return near.sort((a, b) => Number(b === nearest) - Number(a === nearest)).map((keyword) => ({ word, keyword }));
}

/** `suggest` allows a word of two letters no slip at all. */
function isNear(word: string, keyword: string): boolean {
  return word.length === 2 ? keyword === word.charAt(1) + word.charAt(0) : suggest(word, [keyword]) !== undefined;
}

/** How far the corrected text parses, as an offset into the original. */
function reachWith({ word, keyword }: Correction, text: string, parse: (text: string) => unknown): number {
  try {
    parse(text.slice(0, word.start) + keyword + text.slice(word.end));
    return Infinity;
  } catch (error) {
    if (!(error instanceof FcError)) throw error;
    return error.span ? error.span.start - keyword.length + word.text.length : 0;
  }
}
