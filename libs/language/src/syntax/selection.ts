import type {
  Expression,
  Name,
  Node,
  NumberLiteral,
  Parameter,
  Path,
  StringLiteral,
  NullLiteral,
} from './expression.js';

/** Everything that may stand between a list's name and its `{ }`. */
export interface Clauses {
  readonly filter?: Expression;
  readonly group?: Group;
  readonly sort?: Sort;
  readonly limit?: Count;
  readonly position?: Position;
  readonly with?: With;
}

export type Count = NumberLiteral | Parameter;

export type Position = (Node & { readonly kind: 'page' | 'offset'; readonly value: Count }) | Seek;

export interface Seek extends Node {
  readonly kind: 'after' | 'before';
  readonly value: StringLiteral | NullLiteral | Parameter;
  /** Text never has this: with it, `before null` is the last page, and not the first. */
  readonly fromEnd?: true;
}

export interface With extends Node {
  readonly total: boolean;
  readonly cursors: boolean;
}

export interface Group extends Node {
  readonly keys: readonly GroupKey[];
  readonly fill?: Fill;
  readonly having?: Expression;
}

export interface Fill extends Node {
  readonly from: Expression;
  readonly to: Expression;
}

export interface GroupKey extends Node {
  readonly alias?: Name;
  readonly value: Expression;
}

/** `sort ?order` is one key whose value is a parameter. */
export interface Sort extends Node {
  readonly keys: readonly SortKey[];
}

export type Direction = 'asc' | 'desc';

export interface SortKey extends Node {
  readonly value: Expression;
  readonly direction?: Direction;
  readonly nulls?: 'first' | 'last';
}

export interface Selection extends Node {
  readonly items: readonly Item[];
  /** Text never has this: with it, the result has no `@id` unasked, and the clauses do not see the items' keys. */
  readonly exact?: true;
}

export type Item = Star | Exclusion | ValueItem | NestedItem | Spread | InlineFragment;

export interface Star extends Node {
  readonly kind: 'star';
}

export interface Exclusion extends Node {
  readonly kind: 'exclusion';
  readonly name: Name;
}

/** `name`, `artist.name` or `key: expression`. Without an alias the value is a path with `up` 0. */
export interface ValueItem extends Node {
  readonly kind: 'value';
  readonly rank?: Rank;
  readonly alias?: Name;
  readonly value: Expression;
}

/** `[key:] path clauses { items }` */
export interface NestedItem extends Node {
  readonly kind: 'nested';
  readonly rank?: Rank;
  readonly alias?: Name;
  readonly path: Path;
  readonly clauses: Clauses;
  readonly selection: Selection;
}

/** `(asc 1)` */
export interface Rank extends Node {
  readonly direction: Direction;
  readonly rank: number;
}

export interface Spread extends Node {
  readonly kind: 'spread';
  readonly name: Name;
}

export interface InlineFragment extends Node {
  readonly kind: 'inline';
  readonly entity: Name;
  readonly selection: Selection;
}
