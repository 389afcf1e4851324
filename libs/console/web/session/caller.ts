import type { ConsoleUser } from '../../src/options.js';
import { setText, textOf } from '../editor/base.js';
import { createObjectEditor } from '../editor/object-editor.js';
import type { Draft } from '../library/draft.js';
import type { Fault, Reply } from './http.js';
import { parseObject, printObject, type JsonObject } from './json.js';
import { request, type RequestOptions } from './requests.js';
import { stored } from './storage.js';
import { UserMenu } from './user-menu.js';
import { Identities, signIn, withoutIdentity } from './users.js';

interface CallerEvents {
  /** Requests now go out as someone else. Those under way have been cancelled. */
  readonly onChange: (cause: 'menu' | 'headers') => void;
  readonly onSignInFault: (fault: Fault, tryAgain: () => void) => void;
}

const CUSTOM = 'Custom headers';
const ANONYMOUS = 'Anonymous';
const WITH_OTHERS = 'with other headers';

/** Who the console's requests come from. The headers decide that, and the menu follows them. */
export class Caller {
  readonly editor = createObjectEditor('Headers', '{ "Authorization": "Bearer …" }', () => this.onEdit());
  readonly menu: UserMenu;
  private readonly identities: Identities;
  /** Headers hold tokens, so they go when the browser's tab is closed. */
  private readonly savedHeaders = stored<string>('sessionStorage', 'headers');
  /** Empty where the headers are no user's. */
  private readonly savedUser = stored<string>('sessionStorage', 'user');
  private user?: ConsoleUser;
  /** The headers as last seen, without their layout. */
  private seen = '';
  private signingIn?: Promise<void>;
  private requests = new AbortController();

  constructor(
    private readonly users: readonly ConsoleUser[],
    private readonly events: CallerEvents,
  ) {
    this.menu = new UserMenu(users, (name) => this.select(name));
    this.identities = new Identities(users);
  }

  /** Undefined while the pane does not hold an object. */
  get headers(): JsonObject | undefined {
    return parseObject(textOf(this.editor));
  }

  /** For the history. It never holds a header's value. */
  get name(): string {
    return [this.user?.name ?? this.nameOfStranger, this.remark].join(' ').trim();
  }

  /** Becomes the caller from before a reload, or else the first user. */
  restore(): void {
    const last = this.savedUser.read();
    const user = last === '' ? undefined : (this.users.find(({ name }) => name === last) ?? this.users[0]);
    this.place(this.savedHeaders.read() ?? '');
    this.become(user);
    this.change('menu');
    if (user) this.signIn(user);
  }

  select(name: string | undefined): void {
    const user = this.users.find((each) => each.name === name);
    if (!user || user === this.user) return;
    this.become(user);
    this.signIn(user);
    this.change('menu');
  }

  /** A 401 means that nothing was done, so the request is sent once more after a new sign-in. */
  async request(route: string, draft?: Draft, { more, signal }: RequestOptions = {}): Promise<Reply> {
    const options = { more, signal: AbortSignal.any([this.requests.signal, ...(signal ? [signal] : [])]) };
    await this.signedIn(options.signal);
    const sent = textOf(this.editor);
    const reply = await request(route, sent, draft, options);
    if (reply.http?.status !== 401 || !this.user?.signIn) return reply;
    if (sent === textOf(this.editor)) this.renew();
    await this.signedIn(options.signal);
    return request(route, textOf(this.editor), draft, options);
  }

  /** Gets a new token for the same user, where the console knows how. */
  renew(): void {
    if (this.user?.signIn && !this.signingIn) this.signIn(this.user);
  }

  /** Resolves when the headers are those of the user in the menu, or at the signal. */
  async signedIn(signal: AbortSignal): Promise<void> {
    if (!this.signingIn || signal.aborted) return;
    await Promise.race([this.signingIn, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
  }

  private get nameOfStranger(): string {
    return this.headers && Object.keys(this.headers).length === 0 ? ANONYMOUS : CUSTOM;
  }

  private get otherHeaders(): JsonObject {
    return withoutIdentity(this.headers ?? {}, this.users);
  }

  private get remark(): string {
    return this.user && Object.keys(this.otherHeaders).length > 0 ? WITH_OTHERS : '';
  }

  private signIn(user: ConsoleUser): void {
    const attempt = signIn(user).then(({ headers, fault }) => {
      if (this.signingIn !== attempt) return;
      this.signingIn = undefined;
      this.place(printObject({ ...this.otherHeaders, ...headers }));
      if (!fault) return this.identities.add(user, headers);
      this.become(this.identities.userOf(this.headers));
      this.change('menu');
      this.events.onSignInFault(fault, () => this.select(user.name));
    });
    this.signingIn = attempt;
  }

  /** Writes headers that are no news, so that `onEdit` passes over them. */
  private place(text: string): void {
    this.seen = withoutLayout(text);
    setText(this.editor, text);
  }

  private onEdit(): void {
    const text = textOf(this.editor);
    this.savedHeaders.write(text);
    if (withoutLayout(text) === this.seen) return;
    this.seen = withoutLayout(text);
    this.signingIn = undefined;
    this.become(this.identities.userOf(this.headers, this.user));
    this.change('headers');
  }

  private become(user: ConsoleUser | undefined): void {
    this.user = user;
    if (this.users.length > 0) this.savedUser.write(user?.name ?? '');
    this.menu.show(user ?? this.nameOfStranger, this.remark);
  }

  private change(cause: 'menu' | 'headers'): void {
    this.requests.abort();
    this.requests = new AbortController();
    this.events.onChange(cause);
  }
}

function withoutLayout(text: string): string {
  return JSON.stringify(parseObject(text) ?? text);
}
