import { keywords, tokenize, type Span, type Token, type TokenKind } from '#language';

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

const BEFORE_ENTITY = new Set<string>([...keywords('verbs'), 'on']);
const CONSTANTS = keywords('constants');
const DIRECTIONS = keywords('directions', 'nullOrder');
const EXTRAS = keywords('extras');
const FILL = keywords('fill');
const LEADING_WORDS = new Set(keywords('verbs', 'fragments', 'clauses', 'writeClauses', 'logical', 'comparisons'));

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
  if (FILL.includes(word) && startsBound(tokens[index + 1])) return 'keyword';
  if (EXTRAS.includes(word)) return (before === ',' ? at(-3) : before) === 'with' ? 'keyword' : undefined;
  return after === '(' ? 'macroName' : undefined;
}

/** What the bounds of `fill` start with, and what does not follow a field. */
function startsBound(token: Token | undefined): boolean {
  return token?.kind === 'parameter' || token?.kind === 'temporal' || token?.value === 'today';
}
