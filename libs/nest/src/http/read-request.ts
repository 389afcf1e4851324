import {
  type Args,
  type EngineRequest,
  type ExportFormat,
  isExportFormat,
  type LiveQuery,
  type LiveRequest,
  type RequestSource,
} from '#engine';
import { FcError } from '#language';
import type { HttpRequest } from './platform.js';

export type RouteName = RequestSource['route'] | 'dryRun' | 'export';
type Body = Readonly<Record<string, unknown>>;

const JSON_TYPE = /^application\/json\s*(;|$)/i;
const BYTES_PER_VALUE = 48;
const BODY_HINT = 'Send { "code": "...", "args": { ... } }.';

/** Validates the body and headers, and gives the engine's request without its caller. */
export function readRequest(route: RouteName, request: HttpRequest): Omit<EngineRequest, 'caller'> {
  const body = readBody(request);
  return {
    source: readSource(route, request, body),
    dryRun: route === 'dryRun',
    args: readArgs(body),
    size: sizeOf(request, body),
    primary: readsPrimary(request.headers['fc-read']),
    idempotencyKey: request.headers['idempotency-key']?.toString(),
  };
}

export function readFormat(request: HttpRequest): ExportFormat {
  const { format } = readBody(request);
  if (isExportFormat(format)) return format;
  throw new FcError('BAD_REQUEST', 'The body needs "format", which is "csv" or "ndjson".');
}

export function readLiveRequest(request: HttpRequest): Omit<LiveRequest, 'caller'> {
  const body = readBody(request);
  const hint = 'Send { "queries": { "<key>": { "code": "...", "args": { ... } } } }.';
  const queries = isObject(body.queries) ? Object.entries(body.queries) : [];
  if (queries.length === 0) throw new FcError('BAD_REQUEST', 'The body needs "queries", with at least one.', { hint });
  const read = (query: unknown): LiveQuery => {
    if (!isObject(query)) throw new FcError('BAD_REQUEST', 'Each of "queries" must be an object.', { hint });
    const { tag } = query;
    if (tag != null && typeof tag !== 'string')
      throw new FcError('BAD_REQUEST', '"tag" must be a string, as a result event gave it.');
    return { source: readCodeOrOp('query', query), args: readArgs(query), tag: tag ?? undefined };
  };
  const size = sizeOf(request, body);
  return { queries: new Map(queries.map(([key, query]) => [key, read(query)])), size, heapBytes: heapBytesOf(body) };
}

function readSource(route: RouteName, request: HttpRequest, body: Body): RequestSource {
  if (route === 'op') return { route, name: request.params.name ?? '' };
  if (route !== 'dryRun' && route !== 'export') return { route, code: readCode(body) };
  return readCodeOrOp(route === 'export' ? 'query' : 'run', body);
}

function readCodeOrOp(route: 'query' | 'run', body: Body): RequestSource {
  if (body.op === undefined) return { route, code: readCode(body) };
  if (typeof body.op === 'string' && body.code === undefined) return { route: 'op', name: body.op };
  throw new FcError('BAD_REQUEST', 'The body takes either "code" or "op", the name of an operation.');
}

export function readBody({ headers, body = {} }: HttpRequest): Body {
  // Prevents CSRF: a browser sends form and text bodies across sites with cookies and no preflight.
  if (!JSON_TYPE.test(headers['content-type'] ?? '')) throw notJson();
  if (!isObject(body)) throw new FcError('BAD_REQUEST', 'The body must be a JSON object.', { hint: BODY_HINT });
  return body;
}

/** The header does not tell for a body that came in chunks, or compressed. */
export function sizeOf({ headers }: HttpRequest, body: unknown): number | undefined {
  if (headers['content-length'] && !headers['content-encoding']) return Number(headers['content-length']);
  try {
    return JSON.stringify(body).length;
  } catch {
    // It nests too deeply, which the engine refuses.
    return undefined;
  }
}

/** A rough measure of parsed JSON. It does not recurse, since nothing has bounded the nesting yet. */
export function heapBytesOf(json: unknown): number {
  let bytes = 0;
  for (const pending = [json]; pending.length > 0;) {
    const value = pending.pop();
    bytes += BYTES_PER_VALUE + (typeof value === 'string' ? value.length * 2 : 0);
    if (Array.isArray(value)) for (const item of value) pending.push(item);
    else if (isObject(value)) for (const entry of Object.entries(value)) pending.push(...entry);
  }
  return bytes;
}

export function notJson(cause?: unknown): FcError {
  const hint = 'Send UTF-8 JSON with the header "Content-Type: application/json".';
  return new FcError('BAD_REQUEST', 'The body must be JSON.', { hint, cause });
}

function readCode({ code }: Body): string {
  if (typeof code === 'string') return code;
  throw new FcError('BAD_REQUEST', 'The body needs "code", the text to run.', { hint: BODY_HINT });
}

function readArgs({ args }: Body): Args {
  if (args === undefined || args === null) return {};
  if (isObject(args)) return args;
  throw new FcError('BAD_REQUEST', '"args" must be an object with a value for each ?name.', { hint: BODY_HINT });
}

export function readsPrimary(header: string | string[] | undefined): boolean {
  if (header === undefined) return false;
  if (String(header).toLowerCase() === 'primary') return true;
  throw new FcError('BAD_REQUEST', 'The header Fc-Read can only be "primary".');
}

export function isObject(value: unknown): value is Body {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
