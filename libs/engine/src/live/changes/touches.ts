import { Changes } from './changes.js';

/**
 * The tables that were touched outside any transaction that the caller's context knew of. The write may have been in
 * one that was begun on a fork, so each transaction that was open then reports those tables again when it commits.
 */
export class Touches {
  private count = 0;
  private readonly lastCounts = new Map<string, number>();
  private readonly countsAtBegin = new WeakMap<object, number>();

  add({ tables }: Changes): void {
    this.count++;
    for (const { table } of tables) this.lastCounts.set(table, this.count);
  }

  begin(transaction: object): void {
    this.countsAtBegin.set(transaction, this.count);
  }

  during(transaction: object): Changes {
    const [start, changes] = [this.countsAtBegin.get(transaction) ?? this.count, new Changes()];
    if (start < this.count) for (const [table, count] of this.lastCounts) if (count > start) changes.add({ table });
    return changes;
  }
}
