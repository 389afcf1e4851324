import type { GraphqlParams } from '#graphql';
import { FcError } from '#language';
import type { HttpRequest } from '../http/platform.js';
import { isObject, readBody } from '../http/read-request.js';

export const GRAPHQL_TYPE = 'application/graphql-response+json';
export const JSON_TYPE = 'application/json';
export const STREAM_TYPE = 'text/event-stream';

export type MediaType = typeof GRAPHQL_TYPE | typeof JSON_TYPE | typeof STREAM_TYPE;

export interface GraphqlHttpRequest extends HttpRequest {
  readonly method: string;
  readonly url: string;
}

const MEDIA_TYPES = new Map<string, MediaType>([
  [GRAPHQL_TYPE, GRAPHQL_TYPE],
  [JSON_TYPE, JSON_TYPE],
  [STREAM_TYPE, STREAM_TYPE],
  ['application/*', JSON_TYPE],
  ['*/*', JSON_TYPE],
]);

/** The types in `Accept` that we can send, the client's favourite first. */
export function acceptedTypes({ headers: { accept } }: HttpRequest): MediaType[] {
  if (!accept) return [JSON_TYPE];
  const ranges = accept.split(',').flatMap((range) => {
    const [name = '', ...parameters] = range.split(';').map((part) => part.trim().toLowerCase());
    const type = MEDIA_TYPES.get(name);
    const weight = Number(parameters.find((each) => each.startsWith('q='))?.slice(2) ?? 1);
    return type && weight > 0 ? { type, weight } : [];
  });
  return ranges.sort((a, b) => b.weight - a.weight).map(({ type }) => type);
}

export function readParams(request: GraphqlHttpRequest): GraphqlParams {
  const given = request.method === 'POST' ? readBody(request) : fromUrl(request.url);
  const { query, operationName = null, variables = null, extensions = null } = given;
  if (typeof query !== 'string') throw malformed('The request needs "query", the document to run.');
  if (operationName !== null && typeof operationName !== 'string') throw malformed('"operationName" must be a string.');
  if (variables !== null && !isObject(variables)) throw malformed('"variables" must be an object.');
  if (extensions !== null && !isObject(extensions)) throw malformed('"extensions" must be an object.');
  return { query, operationName: operationName || undefined, variables: variables ?? undefined };
}

/** From the address itself, since each platform and app parses a query string in its own way. */
function fromUrl(url: string): Readonly<Record<string, unknown>> {
  const search = new URLSearchParams(url.slice(url.indexOf('?') + 1));
  const json = (name: string): unknown => {
    try {
      return JSON.parse(search.get(name) || 'null');
    } catch {
      throw malformed(`"${name}" must be JSON.`);
    }
  };
  return {
    query: search.get('query'),
    operationName: search.get('operationName'),
    variables: json('variables'),
    extensions: json('extensions'),
  };
}

function malformed(message: string): FcError {
  return new FcError('BAD_REQUEST', message, { hint: 'Send { "query": "...", "variables": { ... } }.' });
}
