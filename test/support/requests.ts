import supertest from 'supertest';

type Args = Record<string, unknown>;
type Headers = Record<string, string>;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a result has the shape of its query
export type Json = any;

export interface ErrorBody {
  statusCode: number;
  error: string;
  errorCode: string;
  message: string;
  hint?: string;
  location?: { line: number; column: number; length: number };
  issues?: { path: string; message: string }[];
  statement?: number;
}

type Verbs<Outcome> = Record<
  'query' | 'create' | 'update' | 'delete' | 'upsert' | 'run' | 'op',
  (codeOrName: string, args?: Args) => Promise<Outcome>
>;

/** Each verb gives the `result`, and throws on any status but 200. */
export interface Requests extends Verbs<Json> {
  /** Each verb gives the error's body, and throws on success. */
  readonly fails: Verbs<ErrorBody>;
  /** The same requests with this context for the rules. */
  as(context: object): Requests;
  withHeaders(headers: Headers): Requests;
  /** The plain supertest request, to a route under the module's path. */
  post(route: string, body?: object | string): supertest.Test;
  get(route: string): supertest.Test;
}

const CONTEXT_HEADER = 'x-context';

/** The `context` option that goes with `Requests.as`. */
export function contextFromHeader(request: { headers: Headers }): object {
  return JSON.parse(decodeURIComponent(request.headers[CONTEXT_HEADER] ?? '{}')) as object;
}

/** `base` is the address of the module's routes, such as `http://127.0.0.1:3000/fc`. */
export function requestsTo(base: string, headers: Headers = {}): Requests {
  const post: Requests['post'] = (route, body) => supertest(base).post(`/${route}`).set(headers).send(body);
  const withHeaders = (more: Headers): Requests => requestsTo(base, { ...headers, ...more });
  return {
    ...verbs(post, resultOf),
    fails: verbs(post, errorOf),
    as: (context) => withHeaders({ [CONTEXT_HEADER]: encodeURIComponent(JSON.stringify(context)) }),
    withHeaders,
    post,
    get: (route) => supertest(base).get(`/${route}`).set(headers),
  };
}

function verbs<Outcome>(post: Requests['post'], read: (response: supertest.Response) => Outcome): Verbs<Outcome> {
  const verb = (route: string) => async (code: string, args?: Args) => read(await post(route, { code, args }));
  return {
    query: verb('query'),
    create: verb('create'),
    update: verb('update'),
    delete: verb('delete'),
    upsert: verb('upsert'),
    run: verb('run'),
    op: async (name, args) => read(await post(`op/${name}`, { args })),
  };
}

function resultOf({ status, text }: supertest.Response): Json {
  if (status !== 200) throw new Error(`Expected a result, got ${status} ${text}`);
  return (JSON.parse(text) as { result: Json }).result;
}

function errorOf({ status, text }: supertest.Response): ErrorBody {
  if (status === 200) throw new Error(`Expected an error, got ${text}`);
  return JSON.parse(text) as ErrorBody;
}
