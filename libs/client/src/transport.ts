import { FcClientError } from './error.js';

/** A header that is undefined is not sent. */
export type HeaderValues = Readonly<Record<string, string | undefined>>;

export interface ClientOptions {
  /** Where the module's routes are: `/fc`, or `https://example.com/api/fc`. */
  readonly url: string;
  /** A function is called before each request, so it can fetch or refresh a token. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** `include` sends cookies to another origin. */
  readonly credentials?: 'omit' | 'same-origin' | 'include';
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface RequestOptions {
  readonly signal?: AbortSignal;
  readonly headers?: HeaderValues;
  /** A write that is sent again with the same key takes effect once, and gives its first result. */
  readonly idempotencyKey?: string;
  /** Read from the primary database, not a replica, to see a write that was just made. */
  readonly primary?: boolean;
}

/** Posts `body` to a route, or gets the route where there is no body. */
export type Call = (route: string, body: object | undefined, options?: RequestOptions) => Promise<Response>;

/** A `Call` that gives the answer's result. */
export type Send = <Result>(route: string, body: object | undefined, options?: RequestOptions) => Promise<Result>;

export function createCall(client: ClientOptions): Call {
  const base = client.url.replace(/\/$/, '');
  return async (route, body, { signal, headers, idempotencyKey, primary } = {}) => {
    const json = body && toJson(body);
    // Called bare: a browser refuses fetch as a method of another object.
    return (client.fetch ?? fetch)(`${base}/${route}`, {
      method: json ? 'POST' : 'GET',
      body: json,
      signal,
      credentials: client.credentials,
      headers: merge(typeof client.headers === 'function' ? await client.headers() : client.headers, headers, {
        'content-type': json && 'application/json',
        'idempotency-key': idempotencyKey,
        'fc-read': primary ? 'primary' : undefined,
      }),
    });
  };
}

export async function resultOf<Result>(response: Response): Promise<Result> {
  const answer = parse(await response.text());
  if (response.ok && 'result' in Object(answer)) return Object(answer).result;
  throw new FcClientError(response.status, answer);
}

/** Leaves an export's body unread. Its type tells it from a page that a proxy sent with status 200. */
export async function fileOf(response: Response): Promise<Response> {
  if (response.ok && /csv|ndjson/.test(response.headers.get('content-type') ?? '')) return response;
  throw await errorOf(response);
}

export async function errorOf(response: Response): Promise<FcClientError> {
  return new FcClientError(response.status, parse(await response.text()));
}

export function toJson(body: object): string {
  return JSON.stringify(body, exactly);
}

/** JSON has no bigint, and would turn NaN or an invalid date into null, which clears a field. */
function exactly(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const given = this[key];
  if ((typeof given === 'number' || given instanceof Date) && !Number.isFinite(Number(given))) {
    throw new TypeError(`"${key}" is ${String(given)}, which cannot be sent.`);
  }
  return typeof value === 'bigint' ? String(value) : value;
}

function merge(...sources: readonly (HeaderValues | undefined)[]): Record<string, string> {
  const merged: Record<string, string> = {};
  for (const [name, value] of sources.flatMap((source) => Object.entries(source ?? {}))) {
    if (value !== undefined) merged[name.toLowerCase()] = value;
  }
  return merged;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
