import type { Span } from '../span.js';

/** Keywords are contextual, so they are plain `word`s here. `meta` is `@id`; `quoted` is a name in backticks. */
export type TokenKind =
  | 'word'
  | 'quoted'
  | 'meta'
  | 'parameter'
  | 'context'
  | 'number'
  | 'string'
  | 'temporal'
  | 'symbol'
  | 'comment'
  | 'invalid';

export interface Fault {
  readonly message: string;
  readonly hint?: string;
}

/** What a scanner found at some offset. */
export interface Lexeme {
  readonly kind: TokenKind;
  readonly end: number;
  /** Without quotes, escapes or a leading `?`, `$` or `#`. A word's is in lower case, to compare with keywords. */
  readonly value: string;
  /** Why the token is `invalid`. */
  readonly fault?: Fault;
}

export interface Token extends Lexeme, Span {
  /** As written. */
  readonly text: string;
}

export function invalid(end: number, message: string, hint?: string): Lexeme {
  return { kind: 'invalid', end, value: '', fault: { message, hint } };
}

/** What a sticky pattern matches at `offset`. */
export function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? text.slice(offset, pattern.lastIndex) : undefined;
}

const EXCERPT_LENGTH = 40;

/** Client text, cut to a size that fits in a message. */
export function excerpt(text: string): string {
  return text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH).replace(/\p{Cs}$/u, '')}...` : text;
}
