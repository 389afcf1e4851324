/* How `search` folds text: to lower case, and without the accents that NFD takes off Latin letters. */

/** The combining accents, which stand after their letters in text that is stored decomposed. */
export const FIRST_ACCENT = 0x300;
export const LAST_ACCENT = 0x36f;

const ACCENTS = /[\u0300-\u036f]/g;
const LATIN = /\p{Script=Latin}/u;
const MAY_FOLD = /[\p{Script=Latin}\p{Changes_When_Lowercased}ς]/u;
/** No later plane has letters with a case. */
const LAST_LETTER = 0x1_ffff;

let variants: Map<string, string[]> | undefined;

/** The distinct words of a text, folded. */
export function foldedWords(text: string): string[] {
  const words = Array.from(text.normalize('NFC'), fold).join('').replace(ACCENTS, '').split(/\s+/);
  return [...new Set(words.filter((word) => word !== ''))];
}

/** For each character of a folded word, all those that fold to it. */
export function spellingsOf(word: string): (readonly string[])[] {
  const known = (variants ??= findVariants());
  return Array.from(word, (character) => known.get(character) ?? [character]);
}

/** A regular expression for the word, with each code point as `escape` writes it and `between` after each character. */
export function wordPattern(word: string, escape: (point: number) => string, between = ''): string {
  const escaped = (character: string): string => escape(character.codePointAt(0) as number);
  return spellingsOf(word)
    .map((spellings) => `[${spellings.map(escaped).join('')}]`)
    .join(between);
}

function fold(character: string): string {
  const bare = LATIN.test(character) ? character.normalize('NFD').replace(ACCENTS, '') : character;
  // A sigma has two lower cases.
  return bare.toLowerCase().replace('ς', 'σ');
}

function findVariants(): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (let point = 0; point <= LAST_LETTER; point++) {
    const character = String.fromCodePoint(point);
    const folded = MAY_FOLD.test(character) ? fold(character) : character;
    if (folded !== character) found.set(folded, [...(found.get(folded) ?? [folded]), character]);
  }
  return found;
}
