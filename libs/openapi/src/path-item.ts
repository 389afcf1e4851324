import type { JsonSchema, NamedOperation } from '#checker';
import type { PlacedSchema } from './components.js';
import { queryParameters } from './parameters.js';

/** What the routes of all operations have in common. */
export interface Api {
  /** The error codes of each status. */
  readonly errors: ReadonlyMap<number, readonly string[]>;
  /** Writes honour `Idempotency-Key`. */
  readonly idempotency: boolean;
  /** What a request must send to reach the routes, as under versioning by header. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** Gives the schemas their place in one version of OpenAPI. */
export interface Schemas {
  add(name: string, schema: JsonSchema): PlacedSchema;
  error(status: number): JsonSchema;
}

type Content = { readonly 'application/json': { readonly schema: JsonSchema } };

export interface Operation {
  readonly operationId: string;
  readonly summary: string;
  readonly description?: string;
  readonly parameters: readonly object[];
  readonly requestBody?: { readonly required: true; readonly content: Content };
  readonly responses: Readonly<Record<string, object>>;
}

export interface PathItem {
  readonly get?: Operation;
  readonly post: Operation;
}

const TEXT = { type: 'string' };
const ANY_ARGS = { type: 'object' };

const json = (schema: JsonSchema): Content => ({ 'application/json': { schema } });
const header = (name: string, description: string, schema: JsonSchema = TEXT): object => ({
  in: 'header',
  name,
  description,
  required: false,
  schema,
});

const READ = header('Fc-Read', 'Read from the primary, not a replica.', { ...TEXT, enum: ['primary'] });
const KEY = header('Idempotency-Key', 'A repeat with the same key gets the first answer.');
const IF_NONE_MATCH = header('If-None-Match', 'The ETag of an earlier answer.');

/** The path of an operation, under that of the module. */
export function pathOf({ name }: NamedOperation): string {
  // These have a meaning in the patterns of routers.
  return `op/${encodeURIComponent(name).replace(/[!()*]/g, (each) => `%${each.charCodeAt(0).toString(16).toUpperCase()}`)}`;
}

export function pathItem(operation: NamedOperation, api: Api, schemas: Schemas): PathItem {
  const { name, description, readOnly, maxAge } = operation;
  const args = schemas.add(`${name}.args`, operation.args ?? ANY_ARGS);
  const result = schemas.add(`${name}.result`, operation.result ?? {}).whole;
  const success = {
    description: 'OK',
    content: json({ type: 'object', properties: { result }, required: ['result'] }),
  };
  const errors = errorResponses(api, schemas, readOnly);
  const headers = Object.entries(api.headers ?? {}).map(([key, value]) => ({
    ...header(key, 'Chooses this version of the API.', { ...TEXT, enum: [value] }),
    required: true,
  }));

  const body = {
    type: 'object',
    properties: { args: args.whole },
    ...(needsArgs(operation) && { required: ['args'] }),
  };
  const post: Operation = {
    operationId: `post_${name}`,
    summary: name,
    description,
    parameters: [...headers, ...(readOnly ? [READ] : api.idempotency ? [KEY] : [])],
    requestBody: { required: true, content: json(body) },
    responses: { 200: success, ...errors },
  };
  if (!readOnly) return { post };

  const caching = { ETag: { schema: TEXT }, 'Cache-Control': { schema: { ...TEXT, enum: [cacheControl(maxAge)] } } };
  const get: Operation = {
    operationId: `get_${name}`,
    summary: name,
    description,
    parameters: [...inQuery(operation, args), ...headers, READ, IF_NONE_MATCH],
    responses: {
      200: { ...success, headers: caching },
      304: { description: 'Not Modified', headers: caching },
      ...errors,
    },
  };
  return { get, post };
}

export function cacheControl(maxAge: number | undefined): string {
  return maxAge === undefined ? 'private, no-cache' : `private, max-age=${maxAge}`;
}

function needsArgs({ args }: NamedOperation): boolean {
  return queryParameters(args).some(({ required, defaultsToNull }) => required || defaultsToNull);
}

function inQuery({ args }: NamedOperation, placed: PlacedSchema): object[] {
  const parameters = queryParameters(args);
  if (parameters.length === 0 && !args?.properties)
    return [{ in: 'query', name: 'args', required: false, style: 'form', explode: true, schema: placed.whole }];
  return parameters.map(({ name, schema, required, isScalar }) => ({
    in: 'query',
    name,
    required,
    ...(isScalar ? { schema: placed.part(schema) } : { content: json(placed.part(schema)) }),
  }));
}

function errorResponses({ errors }: Api, schemas: Schemas, readOnly = false): Record<string, object> {
  const possible = [...errors].filter(([, codes]) => !readOnly || !codes.includes('CONFLICT'));
  const responses = possible.map(([status, codes]) => [
    status,
    { description: codes.join(', '), content: json(schemas.error(status)) },
  ]);
  return {
    ...Object.fromEntries(responses),
    default: { description: "An error of the app's own.", content: json({}) },
  };
}
