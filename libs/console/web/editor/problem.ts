import { checkScript, type Model } from '#checker';
import { FcError, tokenize, type Span } from '#language';
import { attempt, operationIn, parse } from './parse.js';

export interface Problem extends Span {
  readonly message: string;
  readonly dependsOnModel?: boolean;
}

/** The first fault that the server would find in the text alone. */
export function findProblem(code: string, model: Model | undefined): Problem | undefined {
  const last = tokenize(code).findLast(({ kind }) => kind !== 'comment');
  if (!last || operationIn(code) !== undefined) return undefined;
  const script = parse(code);
  const error = script instanceof FcError ? script : attempt(() => model && checkScript(script, model));
  // The app may have raised its limits, and only the server knows.
  if (!(error instanceof FcError) || error.code === 'LIMIT_EXCEEDED') return undefined;
  // A text that ends too soon has no place to underline but its last token.
  const { start, end } = error.span && error.span.end > error.span.start ? error.span : last;
  return { start, end, message: [error.message, error.hint].join(' ').trim(), dependsOnModel: error !== script };
}
