import { FcError } from '../error.js';
import { limitExceeded, type Limits } from '../limits.js';
import { locate } from '../span.js';
import type { Expression, Script, Verb } from '../syntax/index.js';
import { expression } from './expression.js';
import { misspeltKeyword } from './misspelling.js';
import { Reader } from './reader.js';
import { script } from './script.js';

export interface ParseOptions {
  readonly limits: Limits;
  /** The verb of a statement that leaves its own out. */
  readonly defaultVerb?: Verb;
  /** For the app's own operations, in which `$name` may stand wherever a parameter does. */
  readonly context?: boolean;
}

/** Parses a client's text. Throws an FcError, `SYNTAX_ERROR` or `LIMIT_EXCEEDED`, with its location filled in. */
export function parseScript(text: string, { limits, defaultVerb, context }: ParseOptions): Script {
  const reads = context ? 'operation' : 'request';
  return parse(text, limits, (source) => script(new Reader(source, limits, reads), defaultVerb));
}

/** Parses an access rule, in which `$name` and `$0` stand for values from the context. */
export function parseCondition(text: string, { limits }: Pick<ParseOptions, 'limits'>): Expression {
  return parse(text, limits, (source) => {
    const reader = new Reader(source, limits, 'rule');
    const condition = expression(reader);
    if (reader.peek()) throw reader.unexpected('the end of the condition', 'Join conditions with "and" or "or".');
    return condition;
  });
}

function parse<T>(text: string, limits: Limits, read: (text: string) => T): T {
  if (text.length > limits.codeLength) throw limitExceeded('codeLength', limits);
  try {
    return readOrBlame(text, read);
  } catch (error) {
    // An app can set limits.nesting higher than the stack goes.
    if (error instanceof RangeError) {
      throw new FcError('LIMIT_EXCEEDED', 'The text nests too deeply to be read (limits.nesting).', { cause: error });
    }
    if (error instanceof FcError && error.span) error.location = locate(text, error.span);
    throw error;
  }
}

/** Moves a syntax error to the misspelt keyword that caused it, if there is one. */
function readOrBlame<T>(text: string, read: (text: string) => T): T {
  try {
    return read(text);
  } catch (error) {
    if (!(error instanceof FcError) || error.code !== 'SYNTAX_ERROR' || !error.span) throw error;
    throw misspeltKeyword(text, error.span.start, read) ?? error;
  }
}
