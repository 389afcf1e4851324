import type { ConsoleUser } from '../../src/options.js';
import { html } from '../ui/dom.js';
import type { Fault } from './http.js';
import type { JsonObject } from './json.js';
import { stored } from './storage.js';
import { signIn } from './users.js';

/** The menu of users that the app offers. */
export class UserSwitch {
  readonly element?: HTMLElement;
  private readonly menu = html('select', { id: 'user' });
  private readonly choice = stored<string>('sessionStorage', 'user');
  private pending = Promise.resolve();

  constructor(
    private readonly users: readonly ConsoleUser[],
    private readonly onSwitch: (headers: JsonObject, fault?: Fault) => void,
  ) {
    if (users.length === 0) return;
    this.menu.append(...users.map(({ name }) => html('option', { value: name }, name)));
    this.menu.addEventListener('change', () => this.select(this.menu.value));
    this.element = html('div', { class: 'field' }, html('label', { for: 'user' }, 'Run as'), this.menu);
  }

  /** Resolves when the user in the menu is the one whose headers are in place. */
  get settled(): Promise<void> {
    return this.pending;
  }

  /** Signs in the user from before a reload, or else the first. */
  restore(): void {
    const last = this.choice.read();
    this.select((this.users.find(({ name }) => name === last) ?? this.users[0])?.name);
  }

  select(name: string | undefined): void {
    const user = this.users.find((each) => each.name === name);
    if (!user) return;
    this.menu.value = user.name;
    this.choice.write(user.name);
    // One at a time, or a slow sign-in could land after a later one.
    this.pending = this.pending.then(() => signIn(user)).then(({ headers, fault }) => this.onSwitch(headers, fault));
  }
}
