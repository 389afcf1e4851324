import type { EntityMetadata } from '@mikro-orm/core';

/** What is known of a row that has changed. A column that is in neither list can be looked up by the row's key. */
export interface ChangedRow {
  /** By column, all that it held before and after the change, apart from null. */
  readonly values: Readonly<Record<string, readonly string[]>>;
  /** The columns whose earlier value is gone. `true` stands for all that are not among `values`. */
  readonly lost?: readonly string[] | true;
  /** The columns that an update has written. They are lost to whoever is not told their values. */
  readonly updated?: readonly string[];
}

export interface TableChange {
  readonly table: string;
  /** Absent where it may be in any. */
  readonly schema?: string;
  /** Absent where any row may have changed. */
  readonly rows?: readonly ChangedRow[];
  /** Absent where another instance has told of it. */
  readonly meta?: EntityMetadata;
}

/** Past this, matching the rows would cost more than it saves. */
export const MAX_ROWS = 500;
const MAX_TABLES = 2000;

/** The changes of some commits, in bounded memory: it keeps less detail as they grow. */
export class Changes {
  /** Anything may have changed. */
  isEverything = false;
  private readonly byTable = new Map<string, TableChange & { rows?: ChangedRow[] }>();

  get tables(): Iterable<TableChange> {
    return this.byTable.values();
  }

  get isEmpty(): boolean {
    return !this.isEverything && this.byTable.size === 0;
  }

  static everything(): Changes {
    return Object.assign(new Changes(), { isEverything: true });
  }

  add(change: TableChange): void {
    const name = `${change.schema ?? ''}.${change.table}`;
    let known = this.byTable.get(name);
    if (!known && this.byTable.size >= MAX_TABLES) this.isEverything = true;
    if (this.isEverything) return this.byTable.clear();
    if (!known) this.byTable.set(name, (known = { ...change, rows: [] }));
    if (change.rows && known.rows && known.rows.length + change.rows.length <= MAX_ROWS)
      known.rows.push(...change.rows);
    else known.rows = undefined;
  }

  merge(other: Changes): void {
    this.isEverything ||= other.isEverything;
    for (const change of other.tables) this.add(change);
  }
}
