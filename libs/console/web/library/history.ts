import { stored } from '../session/storage.js';
import { button, html, notice } from '../ui/dom.js';
import type { Draft } from './draft.js';

interface Entry extends Draft {
  readonly at: number;
  readonly failed: boolean;
  /** An entry that an earlier version saved has neither of these. */
  readonly cancelled?: boolean;
  readonly user?: string;
}

const MOST_ENTRIES = 50;

/** The latest requests, once for each caller. Headers and results are not kept. */
export class RunHistory {
  readonly element = html('div');
  private readonly saved = stored<readonly Entry[]>('localStorage', 'history');
  private entries = this.saved.read() ?? [];

  constructor(private readonly open: (draft: Draft) => void) {
    this.render();
  }

  add(draft: Draft, user: string, outcome: 'passed' | 'failed' | 'cancelled'): void {
    // Another tab may have added some since.
    const known = this.saved.read() ?? this.entries;
    const others = known.filter((each) => each.code !== draft.code || each.args !== draft.args || each.user !== user);
    const entry = { ...draft, user, failed: outcome === 'failed', cancelled: outcome === 'cancelled', at: Date.now() };
    this.replace([entry, ...others].slice(0, MOST_ENTRIES));
  }

  private replace(entries: readonly Entry[]): void {
    this.entries = entries;
    this.saved.write(entries);
    this.render();
  }

  private render(): void {
    if (this.entries.length === 0) return this.element.replaceChildren(notice('What you run is listed here.'));
    this.element.replaceChildren(
      html('ul', { class: 'entries' }, ...this.entries.map((entry) => html('li', {}, this.item(entry)))),
      button({ class: 'quiet' }, () => this.replace([]), 'Clear history'),
    );
  }

  private item(entry: Entry): HTMLElement {
    const time = new Date(entry.at).toLocaleString(undefined, { dateStyle: 'short', timeStyle: 'short' });
    const outcome = entry.failed ? html('span', { class: 'failed' }, ' · failed') : undefined;
    const facts = [entry.user, time, entry.cancelled && 'cancelled'].filter(Boolean).join(' · ');
    const excerpt = entry.code.replace(/^\s*\/\/.*$/gm, '').slice(0, 200);
    return button({}, () => this.open(entry), html('code', {}, excerpt), html('small', {}, facts, outcome));
  }
}
