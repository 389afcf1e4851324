import { FcError } from '../error.js';
import { limitExceeded, type Limits } from '../limits.js';
import { excerpt, type Token, type TokenKind } from '../scan/token.js';
import { tokenize } from '../scan/tokenize.js';
import { locate, type Span } from '../span.js';
import { habitHint } from './habits.js';
import { Nesting } from './nesting.js';

const CLOSERS = { '{': '}', '[': ']', '(': ')', '|': '|' } as const;
type Opener = keyof typeof CLOSERS;

/** A position in the tokens of one text, with the errors that can be raised there. */
export class Reader {
  readonly nesting: Nesting;
  /** Written data may hold `@add`, `@set` and `@del`. */
  inData = false;

  private readonly tokens: readonly Token[];
  private readonly open: Token[] = [];
  private index = 0;
  private endOfNames = 0;

  constructor(
    private readonly text: string,
    readonly limits: Limits,
    /** Only rules and operations may hold `$name`. */
    readonly reads: 'request' | 'operation' | 'rule',
  ) {
    this.tokens = tokenize(text).filter((token) => token.kind !== 'comment');
    this.nesting = new Nesting(limits.nesting, () => limitExceeded('nesting', limits, this.here));
  }

  /** The span of the next token, or an empty one after the last. */
  get here(): Span {
    const { start, end } = this.peek() ?? { start: this.lastEnd, end: this.lastEnd };
    return { start, end };
  }

  /** Where the last token taken ends. */
  get lastEnd(): number {
    return this.peek(-1)?.end ?? 0;
  }

  spanFrom({ start }: Span): Span {
    return { start, end: this.lastEnd };
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.index + ahead];
  }

  /** The symbol, keyword or `@name` that a token spells; empty for the rest, so a string is never taken for one. */
  spelling(ahead = 0): string {
    const token = this.peek(ahead);
    return token && (token.kind === 'symbol' || token.kind === 'word' || token.kind === 'meta') ? token.value : '';
  }

  at(spelling: string, ahead = 0): boolean {
    return this.spelling(ahead) === spelling;
  }

  atKind(kind: TokenKind, ahead = 0): boolean {
    return this.peek(ahead)?.kind === kind;
  }

  atParameter(ahead = 0): boolean {
    return this.atKind('parameter', ahead) || (this.reads === 'operation' && this.atKind('context', ahead));
  }

  atName(ahead = 0): boolean {
    return this.atKind('word', ahead) || this.atKind('quoted', ahead) || this.atKind('meta', ahead);
  }

  /** Whether only names, dots and commas stand before the next `}`. Remembers how far it looked, to stay linear. */
  onlyNamesRemain(): boolean {
    let ahead = Math.max(0, this.endOfNames - this.index);
    while (this.atName(ahead) || this.at('.', ahead) || this.at(',', ahead)) ahead++;
    this.endOfNames = this.index + ahead;
    return this.at('}', ahead);
  }

  take(): Token {
    const token = this.peek();
    if (!token) throw this.unexpected('more');
    this.index++;
    return token;
  }

  accept(spelling: string): boolean {
    if (!this.at(spelling)) return false;
    this.index++;
    return true;
  }

  /** Takes the next token if it is one of `spellings`. */
  acceptOneOf<T extends string>(spellings: readonly T[]): T | undefined {
    const spelling = this.spelling() as T;
    if (!spellings.includes(spelling)) return undefined;
    this.index++;
    return spelling;
  }

  expect(spelling: string, hint?: string): void {
    if (!this.accept(spelling)) throw this.unexpected(`"${spelling}"`, hint);
  }

  /** Reads a pair of brackets and what is between them. `hint` is for a closer that is not where it should be. */
  bracketed<T>(opener: Opener, read: () => T, hint?: string): T {
    if (!this.at(opener)) throw this.unexpected(`"${opener}"`);
    this.open.push(this.take());
    const result = opener === '|' ? read() : this.nesting.inside(read);
    this.expect(CLOSERS[opener], hint);
    this.open.pop();
    return result;
  }

  /** The error for a next token that does not fit. `fallback` is the hint where nothing more exact is known. */
  unexpected(expected: string, fallback?: string): FcError {
    const token = this.peek();
    if (token?.fault) return this.error(token.fault.message, token.fault.hint);
    const hint = habitHint(this.text, this.tokens, this.index) ?? this.unclosedHint() ?? fallback;
    return this.error(`Expected ${expected}, but ${token ? `found ${describe(token)}` : 'the text ends'}.`, hint);
  }

  error(message: string, hint?: string, span: Span = this.here): FcError {
    return new FcError('SYNTAX_ERROR', message, { hint, span });
  }

  private unclosedHint(): string | undefined {
    const opener = this.open.at(-1);
    if (!opener) return undefined;
    const closer = CLOSERS[opener.text as Opener];
    const closesAnother = ['}', ']', ')', '|'].includes(this.spelling()) && !this.at(closer);
    if (this.peek() && !closesAnother) return undefined;
    const { line, column } = locate(this.text, opener);
    return `The "${opener.text}" at line ${line}, column ${column} is still open. Close it with "${closer}".`;
  }
}

function describe({ kind, text }: Token): string {
  return kind === 'string' ? `the string ${excerpt(text)}` : `"${excerpt(text)}"`;
}
