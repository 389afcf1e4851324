import { FcError } from '../error.js';
import { limitExceeded, type Limits } from '../limits.js';
import { locate } from '../span.js';
import type { Expression, Script, Verb } from '../syntax/index.js';
import { expression } from './expression.js';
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
  return parse(text, limits, () => script(new Reader(text, limits, context ? 'operation' : 'request'), defaultVerb));
}

/** Parses an access rule, in which `$name` and `$0` stand for values from the context. */
export function parseCondition(text: string, { limits }: Pick<ParseOptions, 'limits'>): Expression {
  return parse(text, limits, () => {
    const reader = new Reader(text, limits, 'rule');
    const condition = expression(reader);
    if (reader.peek()) throw reader.unexpected('the end of the condition', 'Join conditions with "and" or "or".');
    return condition;
  });
}

function parse<T>(text: string, limits: Limits, read: () => T): T {
  if (text.length > limits.codeLength) throw limitExceeded('codeLength', limits);
  try {
    return read();
  } catch (error) {
    // An app can set limits.nesting higher than the stack goes.
    if (error instanceof RangeError) {
      throw new FcError('LIMIT_EXCEEDED', 'The text nests too deeply to be read (limits.nesting).', { cause: error });
    }
    if (error instanceof FcError && error.span) error.location = locate(text, error.span);
    throw error;
  }
}
