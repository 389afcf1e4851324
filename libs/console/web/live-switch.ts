import { keysByStatement } from './chart/group-keys.js';
import { operationIn } from './editor/parse.js';
import type { Draft } from './library/draft.js';
import type { Output } from './results/output.js';
import type { Caller } from './session/caller.js';
import { follow, type Follower } from './session/follow.js';
import { parseObject } from './session/json.js';
import { notAnObject, routeFor } from './session/requests.js';
import { html } from './ui/dom.js';

/** Shows a query's result as the data changes. A result that is no longer followed says so. */
export class LiveSwitch {
  readonly element: HTMLElement;
  private readonly input = html('input', { type: 'checkbox', role: 'switch', disabled: '' });
  private following?: AbortController;
  private showsResult = false;

  constructor(
    private readonly caller: Caller,
    private readonly output: Output,
    onSwitchOn: () => void,
  ) {
    const title = 'Follows one query as the data changes';
    this.element = html('label', { class: 'switch', hidden: '', title }, this.input, 'Live');
    this.input.addEventListener('change', () => (this.input.checked ? onSwitchOn() : this.stop()));
  }

  offerFor(code: string): void {
    this.input.disabled = code.trim() === '' || (routeFor(code) !== 'query' && operationIn(code) === undefined);
  }

  start({ code, args: argsText }: Draft): void {
    const args = parseObject(argsText);
    if (!args || !this.caller.headers) {
      this.input.checked = false;
      return this.output.show(notAnObject(args ? 'headers' : 'arguments'));
    }
    this.following = new AbortController();
    this.showsResult = false;
    this.output.showConnecting();
    follow(this.caller, { code, args }, this.followerOf(code), this.following.signal);
  }

  stop(): void {
    this.input.checked = false;
    if (!this.following) return;
    this.following.abort();
    this.following = undefined;
    this.output.showPaused('Stopped', this.showsResult);
  }

  private followerOf(code: string): Follower {
    const keys = keysByStatement(code);
    return {
      onResult: (result) => {
        this.showsResult = true;
        this.output.showLive(result, keys);
      },
      onFault: (fault) => {
        this.showsResult = false;
        this.output.show({ fault });
      },
      onInterrupt: () => this.output.showPaused('Reconnecting…', this.showsResult),
    };
  }
}
