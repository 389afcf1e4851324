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
  const identifying = identifyingHeaders(users);
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !identifying.has(name.toLowerCase())));
}

/** Tells whose some headers are. It knows each token that this page was given, since undo can bring one back. */
export class Identities {
  private readonly known: { readonly user: ConsoleUser; readonly identity: string }[] = [];

  constructor(private readonly users: readonly ConsoleUser[]) {
    for (const user of users) if (!user.signIn) this.add(user, user.headers ?? {});
  }

  add(user: ConsoleUser, headers: JsonObject): void {
    this.known.push({ user, identity: this.identityIn(headers) });
  }

  /** `preferred` wins among users who have the same headers. */
  userOf(headers: JsonObject | undefined, preferred?: ConsoleUser): ConsoleUser | undefined {
    const identity = headers && this.identityIn(headers);
    const users = this.known.filter((each) => each.identity === identity).map(({ user }) => user);
    return users.find((user) => user === preferred) ?? users[0];
  }

  private identityIn(headers: JsonObject): string {
    const values = new Map(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), String(value)]));
    return JSON.stringify([...identifyingHeaders(this.users)].map((name) => values.get(name)));
  }
}

function identifyingHeaders(users: readonly ConsoleUser[]): Set<string> {
  const names = users.flatMap((user) => [...Object.keys(user.headers ?? {}), ...(user.signIn ? [TOKEN_HEADER] : [])]);
  return new Set(names.map((name) => name.toLowerCase()));
}
