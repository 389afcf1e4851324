import type { JsonSchema } from '#checker';
import { FcError } from '#language';
import { type QueryParameter, queryParameter, queryParameters } from './parameters.js';

/**
 * The arguments that a query string gives, by their types in `args`. Text that does not suit its type stays text, so
 * that the operation refuses it as it would in a body.
 */
export function readQueryString(query: string, args: JsonSchema | undefined): Record<string, unknown> {
  const values = new Map<string, unknown>();
  for (const [name, text] of pairsOf(query)) {
    if (values.has(name)) {
      throw new FcError('BAD_REQUEST', 'The query string gives an argument twice.', {
        hint: 'Send a list as JSON, as in ids=[1,2].',
      });
    }
    values.set(name, valueOf(text, queryParameter(name, args)));
  }
  for (const { name, defaultsToNull } of queryParameters(args))
    if (defaultsToNull && !values.has(name)) values.set(name, null);
  return Object.fromEntries(values);
}

function pairsOf(query: string): URLSearchParams {
  try {
    // URLSearchParams would put U+FFFD in the place of what it cannot decode.
    decodeURIComponent(query);
  } catch {
    throw new FcError('BAD_REQUEST', 'The query string is not percent-encoded UTF-8.');
  }
  return new URLSearchParams(query);
}

function valueOf(text: string, { isScalar, takesString }: QueryParameter): unknown {
  const losesDigits = /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text));
  if ((isScalar || losesDigits) && takesString(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
