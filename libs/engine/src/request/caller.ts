import type { Action, Context } from './rules.js';

/** One thing that a statement does to one entity, as guards see it. */
export interface Instruction {
  readonly action: Action;
  readonly entity: string;
  /** The names read or written. */
  readonly fields: readonly string[];
  /** The row, in an update or a delete. */
  readonly id?: unknown;
  /** What a create or an update writes. */
  readonly values?: Readonly<Record<string, unknown>>;
}

/** Who makes the request. */
export interface Caller {
  /** The app's own code: no rules, no guards and no `onlyOperations`. The ORM's filters still apply. */
  readonly trusted: boolean;
  readonly context: Context;
  /** Runs the app's global instruction guards and then `guards`, those of the entity. Absent where the app has none. */
  readonly authorize?: (instruction: Instruction, guards: readonly unknown[]) => Promise<boolean>;
  /** Finds the provider behind a computed field's `resolver`. */
  readonly resolver: (token: unknown) => ComputedResolver | Promise<ComputedResolver>;
}

export interface ComputedResolver<Row = never> {
  /** Called once per statement with every row that selects the field; gives a value for each, in order. */
  resolve(rows: Row[], context: Context): readonly unknown[] | Promise<readonly unknown[]>;
}
