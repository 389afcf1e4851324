import type { Span, syntax } from '#language';
import type { Entity, Field, Member, Relation } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import type { Expr, Row } from '../tree/expr.js';

/** Where something stands in written data: a path like `lines[1].quantity`, and its place in the text. */
export interface DataPlace {
  readonly path: string;
  readonly span?: Span;
}

/** One fault in written data. `reason` reads after the name of its place: "must not be null". */
export interface DataFault extends DataPlace {
  readonly reason: string;
  /** The value that has it. It does not count if that is passed over. */
  readonly of?: SentValue;
  /** A query may well give such a value: one that the server sets, or null behind a mask. */
  readonly mayBeRead?: boolean;
}

/** What an object from an argument has under one key. For a stored row, it is a write only if the caller reads another. */
export interface SentValue extends DataPlace {
  readonly member: Member;
  /** The way into an embeddable. */
  readonly inner: readonly Field[];
  /** As it was sent, faulty or not. */
  readonly value: unknown;
}

/** Stands for the id of a link's target, until that is looked up: `{ code: "PT" }`. */
export class LinkKey {
  constructor(
    readonly entity: Entity,
    readonly members: readonly Member[],
    readonly values: readonly unknown[],
    readonly place: DataPlace,
  ) {}
}

/** What the data says about one row. A faulty value is left out, and its member is still in `named`. */
export interface RowData extends DataPlace {
  readonly entity: Entity;
  readonly id?: unknown;
  readonly named: readonly Member[];
  readonly fields: readonly FieldData[];
  readonly relations: readonly RelationData[];
  /** The object itself is from an argument, and so may be part of a form. */
  readonly isForm: boolean;
  readonly sent: readonly SentValue[];
}

/** `value` is in the field's JSON form. It, or a field of its embeddable, may be a `RowExpression`. */
export interface FieldData extends DataPlace {
  readonly field: Field;
  readonly value: unknown;
}

/** A value that the database computes from the row as it is before the write. */
export class RowExpression {
  constructor(
    readonly row: Row,
    readonly value: Expr,
    readonly span: Span,
  ) {}
}

export type RelationData = LinkedReference | LinkedCollection | OwnedReference | OwnedCollection;

interface RelationPlace extends DataPlace {
  readonly relation: Relation;
}

/** The id of a row that must exist, or its `LinkKey`. */
export interface IdData extends DataPlace {
  readonly id: unknown;
}

/** Also `@parent`. `target` is an id, a `LinkKey`, null, a `RowExpression`, or absent where there is only a `@del`. */
export interface LinkedReference extends RelationPlace {
  readonly kind: 'linkedReference';
  readonly target?: unknown;
  readonly remove: readonly IdData[];
}

export interface LinkedCollection extends RelationPlace {
  readonly kind: 'linkedCollection';
  /** Every link that is not in `add` goes. */
  readonly whole: boolean;
  readonly add: readonly IdData[];
  readonly remove: readonly IdData[];
}

export interface OwnedReference extends RelationPlace {
  readonly kind: 'ownedReference';
  readonly row: RowData | null;
}

export interface OwnedCollection extends RelationPlace {
  readonly kind: 'ownedCollection';
  /** Every row that is not in `save` goes. */
  readonly whole: boolean;
  /** Each is a patch where it has an id, and otherwise a new row. */
  readonly save: readonly RowData[];
  readonly add: readonly RowData[];
  readonly patch: readonly RowData[];
  readonly remove: readonly IdData[];
}

/** `either`: only the database knows whether the row is there. */
export type RowMode = 'create' | 'patch' | 'either';

/** A parameter in written data, and what its argument must be. */
export interface DataSlot {
  readonly parameter: syntax.Parameter;
  readonly expects: Expectation;
}

/** With `list`, a list of such arguments will do as well. */
export type Expectation =
  | { readonly kind: 'value'; readonly type: ValueType; readonly nullable: boolean; readonly list?: boolean }
  | { readonly kind: 'row'; readonly entity: Entity; readonly mode: RowMode; readonly list: boolean }
  | { readonly kind: 'relation'; readonly relation: Relation };

/** The rows that a piece of data describes inside itself. */
export function nestedRows(data: RelationData): readonly RowData[] {
  switch (data.kind) {
    case 'ownedReference':
      return data.row ? [data.row] : [];
    case 'ownedCollection':
      return [...data.save, ...data.add, ...data.patch];
    case 'linkedReference':
    case 'linkedCollection':
      return [];
  }
}

export function placeUnder({ path, span }: DataPlace, key: string | number): DataPlace {
  if (typeof key === 'number') return { path: `${path}[${key}]`, span };
  return { path: path ? `${path}.${key}` : key, span };
}
