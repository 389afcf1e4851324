import type { ValueType } from '../model/value-type.js';

/** What `GET schema` answers: the model as one caller may use it. A flag that is absent is false. */
export interface SchemaDocument {
  /** Raised when a change would mislead an older reader. */
  readonly version: 1;
  readonly masters: readonly string[];
  readonly all: Readonly<Record<string, EntityDocument>>;
  readonly functions: readonly FunctionDocument[];
  /** The names of the operations that the caller may call. */
  readonly operations?: readonly string[];
  readonly signatures?: Readonly<Record<string, OperationDocument>>;
  /** The caller may use the route `dry-run`. */
  readonly dryRun?: true;
  /** The caller may use the route `export`. */
  readonly export?: true;
  /** The route `live` is on. */
  readonly live?: true;
}

/** The types are in JSON Schema 2020-12, and absent where they are not known. */
export interface OperationDocument {
  readonly description?: string;
  readonly readOnly?: true;
  /** For how many seconds a client may reuse the answer to a `GET`. */
  readonly maxAge?: number;
  readonly args?: Readonly<Record<string, unknown>>;
  readonly result?: Readonly<Record<string, unknown>>;
}

export interface NamedOperation extends OperationDocument {
  readonly name: string;
}

export type WriteAction = 'create' | 'update' | 'delete';

/** `some` where it depends on the row. */
export type Permission = boolean | 'some';

export interface EntityDocument {
  readonly name: string;
  readonly type: 'master' | 'detail';
  /** The type of `@id`. Absent for an entity without a key. */
  readonly id?: TypeDocument;
  /** A create may give `@id`, though the fields of the key are not listed. */
  readonly idInput?: true;
  /** Inherited members are listed again in each subclass. */
  readonly fields: Readonly<Record<string, FieldDocument>>;
  readonly refs: Readonly<Record<string, RelationDocument>>;
  readonly cols: Readonly<Record<string, RelationDocument>>;
  /** The sets of members that identify a row, as `upsert ... by` takes them. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** `upsert` takes these too. They identify a row under a partial index, or with values that the server derives. */
  readonly partialKeys?: readonly (readonly string[])[];
  readonly base?: string;
  readonly abstract?: true;
  readonly readonly?: true;
  /** What the rules let the caller do. */
  readonly may?: Readonly<Record<WriteAction, Permission>>;
  readonly description?: string;
}

export interface MemberDocument {
  readonly name: string;
  /** False where clients never write it. */
  readonly input: boolean;
  /** Clients write it in this action and not in the other, as with a field that is set once. */
  readonly only?: 'create' | 'update';
  /** A create may leave it out. */
  readonly optional?: true;
  readonly nullable?: true;
  /** A rule can make it null on some rows, whatever is stored. */
  readonly masked?: true;
  readonly unique?: true;
  readonly primary?: true;
  readonly description?: string;
}

export interface FieldDocument extends MemberDocument {
  readonly type: ValueType['kind'];
  readonly valueType: TypeDocument;
  readonly lazy?: true;
  readonly computed?: true;
  /** The row's version, for optimistic locking. */
  readonly version?: true;
  /** An embeddable of one of several classes. */
  readonly polymorphic?: true;
  /** What clients get is the serializer's. `raw` says whether expressions may use the stored value. */
  readonly serializer?: { readonly raw: boolean };
}

export interface RelationDocument extends MemberDocument {
  readonly type: 'owned' | 'linked';
  /** The target's name. */
  readonly ref: string;
  /** This reference is the detail's `@parent`. */
  readonly parent?: true;
  /** Its links keep the order in which they were written. */
  readonly ordered?: true;
  /** The inverse property, on the target. */
  readonly inverse?: string;
}

export interface FunctionDocument {
  readonly name: string;
  readonly args: readonly TypeDocument[];
  readonly returns: TypeDocument;
}

/** A `ValueType` as plain JSON. */
export type TypeDocument =
  | Exclude<ValueType, { readonly kind: 'array' | 'tuple' | 'embeddable' | 'custom' }>
  | { readonly kind: 'array'; readonly item: TypeDocument }
  | { readonly kind: 'tuple'; readonly items: readonly TypeDocument[] }
  | { readonly kind: 'embeddable'; readonly fields: Readonly<Record<string, FieldDocument>> }
  | { readonly kind: 'custom'; readonly stored: TypeDocument };
