import { DEFAULT_LIMITS, FcError, parseScript, print } from '#language';
import { attempt, operationIn, parse } from '../editor/parse.js';
import type { Draft } from '../library/draft.js';
import { routeUrl, send, type Reply } from './http.js';
import { parseObject, type JsonObject } from './json.js';

/** One statement goes to its verb's route, so that the result has the shape that an app would get. */
export function routeFor(code: string): string {
  const operation = operationIn(code);
  if (operation !== undefined) return `op/${encodeURIComponent(operation)}`;
  const script = parse(code);
  // The server will refuse it too, and on this route it does not stop at a verb that is left out.
  if (script instanceof FcError) return script.code === 'SYNTAX_ERROR' ? 'query' : 'run';
  const [first, second] = script.statements;
  return first && !second ? first.kind : 'run';
}

/** `explain` takes a script, in which no verb may be left out. */
export function withVerbs({ code, args }: Draft): Draft {
  const script = parse(code);
  return { code: script instanceof FcError ? code : print(script), args };
}

/** For `dry-run`. A text that has its verbs goes as typed, so that an error's place is the editor's. */
export function asScript(draft: Draft): Draft {
  const asTyped = attempt(() => parseScript(draft.code, { limits: DEFAULT_LIMITS }));
  return asTyped instanceof FcError ? withVerbs(draft) : draft;
}

export interface RequestOptions {
  /** Further keys of the body. */
  readonly more?: JsonObject;
  readonly signal?: AbortSignal;
}

/** Calls one of the module's routes with what the panes hold; without a draft it is a `GET`. */
export async function request(
  route: string,
  headersText: string,
  draft?: Draft,
  { more, signal }: RequestOptions = {},
): Promise<Reply> {
  if (signal?.aborted) return { cancelled: 'unsent' };
  const headers = parseObject(headersText);
  const args = parseObject(draft?.args ?? '');
  if (!headers) return notAnObject('headers');
  if (!args) return notAnObject('arguments');
  return send(routeUrl(route), { headers, signal, body: draft && { ...subjectOf(route, draft.code), args, ...more } });
}

function subjectOf(route: string, code: string): { code?: string; op?: string } {
  const op = operationIn(code);
  if (op === undefined) return { code };
  return route === 'dry-run' ? { op } : {};
}

export function notAnObject(pane: 'headers' | 'arguments'): Reply {
  const sample = pane === 'headers' ? '{ "Authorization": "Bearer …" }' : '{ "name": "value" }';
  return { fault: { message: `The ${pane} are not a JSON object.`, hint: `Write them as ${sample}.` } };
}
