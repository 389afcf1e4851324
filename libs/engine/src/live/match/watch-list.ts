import type { Watch } from '../../read/watch/watches.js';
import type { RequestState } from '../../request/state.js';
import type { Watcher, Watchers, WatchIndex } from './watch-index.js';

/** One watcher's places in the index. During a run it has those of the last run too, so that no commit is missed. */
export class WatchList {
  private held: readonly Watchers[] = [];
  /** Set during a run. */
  private found?: Watchers[];
  private statements = 0;
  /** Set once a statement after the first, whose snapshot is that one's, has read rows that were not watched yet. */
  isLate = false;

  constructor(
    private readonly index: WatchIndex,
    private readonly watcher: Watcher,
  ) {}

  beginRun(): void {
    [this.found, this.statements, this.isLate] = [[], 0, false];
  }

  /** A run that has timed out may still call this, and is then ignored. */
  add(watches: readonly Watch[], state: RequestState, mayLookUp: boolean): void {
    if (!this.found) return;
    const sets = this.index.add(this.watcher, watches, state, mayLookUp);
    if (this.statements++ > 0) {
      const known = new Set([...this.held, ...this.found]);
      this.isLate ||= sets.some((watchers) => !known.has(watchers));
    }
    this.found.push(...sets);
  }

  /** A run that was refused before it read leaves the list as it is, since the right may come back with that data. */
  endRun(): void {
    if (this.found?.length) this.keepOnly(new Set(this.found));
    this.found = undefined;
  }

  clear(): void {
    this.endRun();
    this.keepOnly(new Set());
  }

  private keepOnly(kept: ReadonlySet<Watchers>): void {
    for (const watchers of this.held) if (!kept.has(watchers)) watchers.leave(this.watcher);
    this.held = [...kept];
  }
}
