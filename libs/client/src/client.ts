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
import { createLive, type LiveHandlers } from './live/start.js';
import { pages, type PagesOptions } from './pages.js';
import { QueryBuilder } from './query-builder.js';
import { cacheSchema } from './schema-cache.js';
import type { ArgsOf, Checked, Method, OrNone, Rest, ResultOf, RowsMethod } from './signatures.js';
import { createCall, fileOf, resultOf, type ClientOptions, type RequestOptions, type Send } from './transport.js';

export interface ExportOptions extends RequestOptions {
  /** `csv` unless given. */
  readonly format?: 'csv' | 'ndjson';
}

type OperationName<Name extends string> = [keyof Operations] extends [never] ? Name : Checked<Operations, Name>;

type Subject = string | { readonly op: string };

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
  /** Gives a query's list as a file that is still arriving. Reading its body rejects if the download breaks. */
  readonly export: (<Name extends string>(
    operation: { readonly op: OperationName<Name> },
    ...rest: Rest<ArgsOf<Operations, Name>, ExportOptions>
  ) => Promise<Response>) &
    (<Text extends string>(
      text: Checked<QueryTexts, Text>,
      ...rest: Rest<ArgsOf<QueryTexts, Text>, ExportOptions>
    ) => Promise<Response>);
  /** Follows a query, or an operation that only reads, as the data changes. Gives the function that stops it. */
  readonly live: (<Name extends string>(
    operation: { readonly op: OperationName<Name> },
    args: OrNone<ArgsOf<Operations, Name>>,
    handlers: LiveHandlers<ResultOf<Operations, Name>>,
  ) => () => void) &
    (<Text extends string>(
      text: Checked<QueryTexts, Text>,
      args: OrNone<ArgsOf<QueryTexts, Text>>,
      handlers: LiveHandlers<ResultOf<QueryTexts, Text>>,
    ) => () => void);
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
  const call = createCall(options);
  const send: Send = async (name, body, request) => resultOf(await call(name, body, request));
  const live = createLive(call);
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
    dryRun: <Result>(what: Subject, args?: object, request?: RequestOptions): Promise<Result> =>
      send('dry-run', bodyOf(what, args), request),
    export: async (what: Subject, args?: object, request?: ExportOptions) =>
      fileOf(await call('export', { ...bodyOf(what, args), format: request?.format ?? 'csv' }, request)),
    live: <Result>(what: Subject, args: object | undefined, handlers: LiveHandlers<Result>) =>
      live(bodyOf(what, args), handlers),
    pages: (code: string, args?: object, request?: PagesOptions) => pages(send, code, args, request),
    from: (entity) => new QueryBuilder(send, live, entity),
    entity: (entity) => new EntityClient(send, live, entity, shapes),
    schema: (request) => send('schema', undefined, request),
  };
}

function bodyOf(what: Subject, args?: object): object {
  return typeof what === 'string' ? { code: what, args } : { op: what.op, args };
}
