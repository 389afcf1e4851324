import { tokenize, type Span, type Token, type TokenKind } from '#language';
import { CLAUSES, CONSTANTS, DIRECTIONS, OPERATORS, VERBS } from '../completion/words.js';

export interface Coloured extends Span {
  readonly style: string;
}

/** The names are those of CodeMirror's highlighter, so the code, JSON and SQL share one palette. */
const STYLES: Record<Exclude<TokenKind, 'word'>, string | undefined> = {
  quoted: undefined,
  invalid: undefined,
  meta: 'labelName',
  parameter: 'labelName',
  context: 'labelName',
  number: 'number',
  temporal: 'number',
  string: 'string',
  symbol: 'punctuation',
  comment: 'comment',
};

const BEFORE_ENTITY = new Set<string>([...VERBS, 'on']);
const LEADING_WORDS = new Set([...BEFORE_ENTITY, ...CLAUSES, ...OPERATORS, 'fragment', 'by', 'returning']);

export function colour(text: string): Coloured[] {
  const tokens = tokenize(text);
  return tokens.flatMap(({ kind, start, end }, index) => {
    const style = kind === 'word' ? wordStyle(tokens, index) : STYLES[kind];
    return style ? [{ start, end, style }] : [];
  });
}

/** Keywords are not reserved, so a word's neighbours decide. */
function wordStyle(tokens: readonly Token[], index: number): string | undefined {
  const at = (offset: number): string => {
    const token = tokens[index + offset];
    return token?.kind === 'word' || token?.kind === 'symbol' ? token.value : '';
  };
  const [before, word, after] = [at(-1), at(0), at(1)];
  if (before === '.' || after === ':') return undefined;
  if (CONSTANTS.includes(word)) return 'atom';
  if (BEFORE_ENTITY.has(before)) return 'typeName';
  if (LEADING_WORDS.has(word)) return [',', '}', '.', ')', '==', '!='].includes(after) ? undefined : 'keyword';
  if (DIRECTIONS.includes(word)) return ['{', ',', '|', 'sort'].includes(before) ? undefined : 'keyword';
  if (word === 'total' || word === 'cursors')
    return (before === ',' ? at(-3) : before) === 'with' ? 'keyword' : undefined;
  return after === '(' ? 'macroName' : undefined;
}
