import { scanNumber, scanTemporal } from './literals.js';
import { scanCurlyQuotes, scanQuotedName, scanString } from './quotes.js';
import { invalid, matchAt, type Lexeme, type Token } from './token.js';

/** `\s` covers the byte-order mark and no-break spaces; zero-width ones come with pasted text. */
const SPACE = /[\s\u200B\u2060]+/y;
const WORD = /[\p{ID_Start}_][\p{ID_Continue}$]*/uy;
const AFTER_SIGIL = /[\p{ID_Continue}$]+/uy;
const LINE_COMMENT = /\/\/[^\r\n]*/y;
/** Includes other languages' operators, so that the parser can point at a whole one and name ours. */
const SYMBOL = /\.\.\.|[=!]==?|=>|<[=>]?|>=?|&&?|\|\|?|\?\?|::|[-+*/%^.,:;=!?$@~(){}[\]]/y;

const META_NAMES = new Set([
  '@id',
  '@gid',
  '@parent',
  '@type',
  '@depth',
  '@cursor',
  '@old',
  '@node',
  '@add',
  '@set',
  '@del',
]);

/**
 * Splits any text into tokens, comments included, and never throws: what cannot be read becomes an `invalid` token,
 * so an editor can colour and complete text that is half typed.
 */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let start = skipSpace(text, 0); start < text.length;) {
    const { kind, end, value, fault } = scan(text, start);
    tokens.push({ kind, start, end, text: text.slice(start, end), value, fault });
    start = skipSpace(text, end);
  }
  return tokens;
}

/** Whether a name can be written without backticks. */
export function isPlainName(name: string): boolean {
  return META_NAMES.has(name) || matchAt(WORD, name, 0) === name;
}

function skipSpace(text: string, offset: number): number {
  return offset + (matchAt(SPACE, text, offset)?.length ?? 0);
}

function scan(text: string, start: number): Lexeme {
  switch (text[start]) {
    case '"':
    case "'":
      return scanString(text, start);
    case '`':
      return scanQuotedName(text, start);
    case '#':
      return scanTemporal(text, start);
    case '/':
      return scanComment(text, start) ?? scanSymbol(text, start);
    case '?':
    case '$':
    case '@':
      return scanSigil(text, start) ?? scanSymbol(text, start);
    default:
      return scanWord(text, start) ?? scanNumber(text, start) ?? scanSymbol(text, start);
  }
}

function scanWord(text: string, start: number): Lexeme | undefined {
  const word = matchAt(WORD, text, start);
  return word ? { kind: 'word', end: start + word.length, value: word.toLowerCase() } : undefined;
}

/** `?name`, `$name` or `@name` */
function scanSigil(text: string, start: number): Lexeme | undefined {
  const name = matchAt(AFTER_SIGIL, text, start + 1);
  if (!name) return undefined;
  const end = start + 1 + name.length;
  if (text[start] !== '@') return { kind: text[start] === '?' ? 'parameter' : 'context', end, value: name };
  const keyword = `@${name.toLowerCase()}`;
  return { kind: 'meta', end, value: META_NAMES.has(keyword) ? keyword : `@${name}` };
}

function scanComment(text: string, start: number): Lexeme | undefined {
  const line = matchAt(LINE_COMMENT, text, start);
  if (line) return { kind: 'comment', end: start + line.length, value: '' };
  if (!text.startsWith('/*', start)) return undefined;
  const close = text.indexOf('*/', start + 2);
  return close < 0
    ? invalid(text.length, 'This comment is never closed.', 'End it with */.')
    : { kind: 'comment', end: close + 2, value: '' };
}

function scanSymbol(text: string, start: number): Lexeme {
  const symbol = matchAt(SYMBOL, text, start);
  if (symbol) return { kind: 'symbol', end: start + symbol.length, value: symbol };
  return scanCurlyQuotes(text, start) ?? strayCharacter(text, start);
}

const LOOKALIKES = new Map(
  Object.entries({ '–': '-', '—': '-', '−': '-', '…': '...', '≠': '!=', '≤': '<=', '≥': '>=', '×': '*', '¦': '|' }),
);

function strayCharacter(text: string, start: number): Lexeme {
  const point = text.codePointAt(start) ?? 0;
  const character = String.fromCodePoint(point);
  const code = `U+${point.toString(16).toUpperCase().padStart(4, '0')}`;
  const plain = LOOKALIKES.get(character) ?? character.normalize('NFKC');
  return invalid(
    start + character.length,
    `Unexpected character ${/\p{C}/u.test(character) ? code : `"${character}" (${code})`}.`,
    plain === character ? 'Remove it, or put it in a string or a name in backticks.' : `Write ${plain} instead.`,
  );
}
