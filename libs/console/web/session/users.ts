import type { ConsoleUser } from '../../src/options.js';
import { send, type Fault } from './http.js';
import { isObject, type JsonObject } from './json.js';

const TOKEN_HEADER = 'Authorization';

/** The headers that make the caller this user. */
export async function signIn(user: ConsoleUser): Promise<{ headers: JsonObject; fault?: Fault }> {
  const headers = user.headers ?? {};
  if (!user.signIn) return { headers };
  const { url, body = {}, tokenField = 'access_token' } = user.signIn;
  const reply = await send(url, { headers, body });
  const token = isObject(reply.body) ? reply.body[tokenField] : undefined;
  if (!reply.fault && typeof token === 'string') return { headers: { ...headers, [TOKEN_HEADER]: `Bearer ${token}` } };
  const hint = reply.fault?.message ?? `The answer has no "${tokenField}".`;
  return { headers: {}, fault: { message: `Could not sign in as ${user.name}.`, hint } };
}

/** Drops every header that any of the users sets, so that nothing of the last one is left after a switch. */
export function withoutIdentity(headers: JsonObject, users: readonly ConsoleUser[]): JsonObject {
  const names = users.flatMap((user) => [...Object.keys(user.headers ?? {}), ...(user.signIn ? [TOKEN_HEADER] : [])]);
  const identifying = new Set(names.map((name) => name.toLowerCase()));
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !identifying.has(name.toLowerCase())));
}
