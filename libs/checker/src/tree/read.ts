import type { Span } from '#language';
import type { Entity, Field } from '../model/model.js';
import type { Constant, Expr, Input, Row, RowSet, WindowValue } from './expr.js';

/** A checked query, or one of the relations nested in it. */
export interface Read {
  readonly rows: RowSet;
  /** `one` gives an object or null; `list` gives a list, or a page where `total` or `cursors` is set. */
  readonly shape: 'one' | 'list';
  readonly filter?: Expr;
  readonly group?: Grouping;
  /** The order before its tie-break, which is the key or the group's keys. */
  readonly sort: readonly SortKey[];
  /** Those that its items use. */
  readonly windows?: readonly WindowValue[];
  readonly limit?: Count;
  /** The limit only saves work, since whoever asked refuses a list of that length. It may be left out. */
  readonly limitIsCeiling?: boolean;
  readonly position?: Position;
  readonly total?: boolean;
  readonly cursors?: boolean;
  /** What each row turns into. */
  readonly output: Output;
}

export type Count = Constant | Input;

export interface Position {
  readonly kind: 'page' | 'offset' | 'after' | 'before';
  readonly value: Constant | Input;
  /** Without a cursor, the page ends where the list does. */
  readonly fromEnd?: boolean;
}

export interface Grouping {
  readonly keys: readonly Expr[];
  /** The collection that some of the keys read. A row is in each group that one of its rows gives. */
  readonly facet?: RowSet;
  readonly fill?: Fill;
  readonly having?: Expr;
}

/** The periods that have a group even without rows, by their first dates. */
export interface Fill {
  readonly unit: Constant | Input;
  readonly first: Expr;
  readonly last: Expr;
}

export interface SortKey {
  readonly value: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type Output = ObjectOutput | ValueOutput | ReadOutput | ComputedOutput | CursorOutput;

export interface ObjectOutput {
  readonly kind: 'object';
  readonly row: Row;
  readonly entries: readonly Entry[];
  /** The keys that the text names, in its order. */
  readonly written?: readonly string[];
  /** Set on fields picked from an embeddable or from JSON: the object is null unless this holds. */
  readonly when?: Expr;
}

export interface Entry {
  readonly key: string;
  /** The client chose the key, so it is bound like any other value of theirs. */
  readonly aliased?: boolean;
  /** Only rows of these classes have the entry. */
  readonly only?: readonly Entity[];
  readonly output: Output;
}

export interface ValueOutput {
  readonly kind: 'value';
  readonly value: Expr;
  /** The field whose serializer the value goes through. */
  readonly serializedBy?: Field;
  /** An embeddable keeps its hidden fields. Only for the engine. */
  readonly whole?: boolean;
}

export interface ReadOutput {
  readonly kind: 'read';
  readonly read: Read;
}

/** `@cursor`. It is only ever an entry of a list's own rows. */
export interface CursorOutput {
  readonly kind: 'cursor';
  readonly span: Span;
}

export interface ComputedOutput {
  readonly kind: 'computed';
  readonly row: Row;
  readonly field: Field;
}
