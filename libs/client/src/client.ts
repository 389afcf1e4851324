import { EntityClient } from './entity-client.js';
import type { EntityName } from './entity-types.js';
import type {
  CreateTexts,
  DeleteTexts,
  Operations,
  QueryTexts,
  RunTexts,
  UpdateTexts,
  UpsertTexts,
} from './generated.js';
import { pages, type PagesOptions } from './pages.js';
import { QueryBuilder } from './query-builder.js';
import { cacheSchema } from './schema-cache.js';
import type { ArgsOf, Checked, Method, Rest, ResultOf, RowsMethod } from './signatures.js';
import { createTransport, type ClientOptions, type RequestOptions } from './transport.js';

type OperationName<Name extends string> = [keyof Operations] extends [never] ? Name : Checked<Operations, Name>;

export interface Client {
  readonly query: Method<QueryTexts>;
  readonly create: RowsMethod<CreateTexts>;
  readonly update: Method<UpdateTexts>;
  readonly delete: Method<DeleteTexts>;
  readonly upsert: RowsMethod<UpsertTexts>;
  /** Runs a script in one transaction, and gives one result for each statement. */
  readonly run: Method<RunTexts>;
  /** Runs the operation that the app registered under this name. */
  readonly op: <Name extends string>(
    name: OperationName<Name>,
    ...rest: Rest<ArgsOf<Operations, Name>>
  ) => Promise<ResultOf<Operations, Name>>;
  /** Gives the answer that `run` or `op` would, and saves nothing. */
  readonly dryRun: (<Name extends string>(
    operation: { readonly op: OperationName<Name> },
    ...rest: Rest<ArgsOf<Operations, Name>>
  ) => Promise<ResultOf<Operations, Name>>) &
    Method<RunTexts>;
  /** Walks through a query that has `after ?cursor with cursors`, one request for each page. */
  readonly pages: <Text extends string>(
    text: Checked<QueryTexts, Text>,
    ...rest: Rest<Omit<ArgsOf<QueryTexts, Text>, 'cursor'>, PagesOptions>
  ) => AsyncGenerator<ResultOf<QueryTexts, Text>, void>;
  /** Starts a query that is put together step by step. */
  readonly from: <E extends EntityName>(entity: E) => QueryBuilder<E>;
  /** The common writes on one entity. */
  readonly entity: <E extends EntityName>(entity: E) => EntityClient<E>;
  /** The entities and fields that the caller may use. */
  readonly schema: (options?: RequestOptions) => Promise<unknown>;
}

export function createClient(options: ClientOptions): Client {
  const send = createTransport(options);
  const shapes = cacheSchema(send);
  const route =
    (name: string) =>
    <Result>(code: string, args?: object, request?: RequestOptions): Promise<Result> =>
      send(name, { code, args }, request);

  return {
    query: route('query'),
    create: route('create'),
    update: route('update'),
    delete: route('delete'),
    upsert: route('upsert'),
    run: route('run'),
    op: (name: string, args?: object, request?: RequestOptions) =>
      send(`op/${encodeURIComponent(name)}`, { args }, request),
    dryRun: <Result>(what: string | { op: string }, args?: object, request?: RequestOptions): Promise<Result> =>
      send('dry-run', typeof what === 'string' ? { code: what, args } : { op: what.op, args }, request),
    pages: (code: string, args?: object, request?: PagesOptions) => pages(send, code, args, request),
    from: (entity) => new QueryBuilder(send, entity),
    entity: (entity) => new EntityClient(send, entity, shapes),
    schema: (request) => send('schema', undefined, request),
  };
}
