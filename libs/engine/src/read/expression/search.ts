import type { Expr } from '#checker';
import { FcError } from '#language';
import { and, type Condition } from '../../sql/condition.js';
import { foldedWords } from '../../sql/folding.js';
import { isNullOperand } from '../../sql/operand.js';
import type { SqlScope } from '../scope.js';
import { bindValue, traitOf, type BoundValue } from './bound-value.js';

/** The words are padded to one of these counts, so that few statements serve every search. */
const COUNTS = [0, 1, 2, 3, 4, 8, 16, 32, 64, 128];
/** Each letter becomes a class of all its forms, and SQLite takes a pattern of 50,000 bytes. */
const LONGEST_WORD = 256;

/** A test for each word, which a trigram index can serve. */
export function search(scope: SqlScope, text: Expr, words: BoundValue): Condition {
  const count = traitOf(scope, words, (given) =>
    given === null ? 'null' : String(paddedCount(given as string, words)),
  );
  if (count === 'null') return false;
  const has = (index: number): Condition => {
    const value = scope.value(text);
    const word = bindValue(scope, words, (given) => {
      const all = wordsIn(given as string);
      return all[index] ?? all[0];
    });
    return !isNullOperand(value) && scope.dialect.predicate('search', [value, word]);
  };
  return and(Array.from({ length: Number(count) }, (_, index) => has(index)));
}

let last = { text: '', words: [] as readonly string[] };

/** Each word's placeholder asks for them all, and the text may be long. */
function wordsIn(text: string): readonly string[] {
  if (last.text !== text) last = { text, words: foldedWords(text) };
  return last.words;
}

function paddedCount(text: string, given: BoundValue): number {
  const words = wordsIn(text);
  const count = COUNTS.find((each) => each >= words.length);
  if (count !== undefined && words.every((word) => word.length <= LONGEST_WORD)) return count;
  throw new FcError(
    'LIMIT_EXCEEDED',
    `A search takes up to ${COUNTS.at(-1)} words, of ${LONGEST_WORD} characters each.`,
    {
      hint: 'To look for a long text as it is, use contains or icontains.',
      span: given.kind === 'input' ? given.span : undefined,
    },
  );
}
