import type { EntityMetadata, EntityProperty } from '@mikro-orm/core';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import {
  type AppFunction,
  type Entity,
  type Field,
  lineage,
  type Member,
  type Model,
  type Relation,
  type ValueType,
} from '#checker';
import type { Context, EntityRules, MemberRules } from '../request/rules.js';

/** The model, and how each of its parts maps to tables and marks. It never changes once built. */
export interface Schema {
  readonly model: Model;
  table(entity: Entity): Table;
  field(field: Field): FieldMapping;
  link(relation: Relation): Link;
  /** With those of its bases. */
  uniqueKeys(entity: Entity): readonly UniqueKey[];
  /** The SQL of an app's function, given the SQL of its arguments. */
  functionSql(fn: AppFunction): (...args: string[]) => string;
  /** Finds hidden entities too. */
  entityOf(meta: EntityMetadata): Entity | undefined;
}

export interface Column {
  readonly name: string;
  readonly type: ValueType;
  /** As the database spells it: `varchar(255)`, `timestamptz(6)`, `jsonb`. */
  readonly sqlType: string;
  readonly nullable: boolean;
  /** Its own type is a domain over `sqlType`, which is a type that the language does not know. */
  readonly isDomain?: boolean;
  /** Under table-per-type inheritance, the class whose table has the column. Absent for key columns, which all have. */
  readonly table?: EntityMetadata;
  /** The key of a relation that is made by a formula has this SQL in place of a column. */
  readonly formula?: FormulaSql;
}

/**
 * Given the quoted alias of the row's table and the schema that it is in; and, under table-per-type inheritance,
 * the aliases of its bases' tables, nearest first.
 */
export type FormulaSql = (alias: string, schema?: string, bases?: readonly string[]) => string;

export interface Table {
  readonly meta: EntityMetadata;
  /** In the order of `@id`. Empty for an entity without a key. */
  readonly key: readonly Column[];
  /** How a row's class is told. Absent where the entity has neither a base nor subclasses. */
  readonly inheritance?:
    | { readonly kind: 'single-table'; readonly column: Column; readonly value?: string | number }
    | { readonly kind: 'table-per-type' };
  /** This class's own rules, guards and invariants, without those of its bases. */
  readonly access?: EntityRules;
  readonly guards: readonly unknown[];
  readonly invariants: readonly Invariant[];
  readonly version?: Field;
  /** Its lists, with those of its bases. */
  readonly expose?: readonly string[];
  readonly writable?: readonly string[];
  /** The names of its own relations that are `@Owned` or `@Linked`. */
  readonly marked: readonly string[];
  readonly undefinedRules: readonly { readonly property?: string; readonly action: string }[];
}

export interface Invariant {
  /** The class that declares it. */
  readonly entity: Entity;
  readonly condition: string;
  readonly message: string;
  readonly field?: string;
  readonly lock?: Relation;
}

export interface UniqueKey {
  /** The class that declares it. */
  readonly entity: Entity;
  readonly members: readonly Member[];
  /** The members without a `@DeriveFrom`. */
  readonly given: readonly Member[];
  /** Under a partial index, whether a row is in it. */
  readonly covers?: Field;
  readonly deferred: boolean;
}

export type Check = ((value: never) => unknown) | StandardSchemaV1;

interface MemberMapping {
  /** Absent for a computed field, and for a `@parent` that the detail has no property for. */
  readonly property?: EntityProperty;
  readonly access?: MemberRules;
  /** Its class has a `writable` list that leaves it out. On `@parent`, that only keeps a stored row from moving. */
  readonly unlisted?: boolean;
  readonly checks: readonly { readonly check: Check; readonly message?: string }[];
  readonly derive?: { readonly from: (row: never, context: Context) => unknown; readonly onUpdate: boolean };
}

export interface FieldMapping extends MemberMapping {
  readonly storage: Storage;
  /** From a value in the field's JSON form to what the entity's property holds: a Date, a bigint, a Buffer. */
  toRuntime(value: unknown, purpose?: 'write'): unknown;
  /** The inverse of `toRuntime`, for values that the app's code made. */
  fromRuntime(value: unknown): unknown;
  /** The property's serializer, from the field's JSON form to what the client gets. */
  readonly serialize?: (value: unknown) => unknown;
}

export type Storage =
  | { readonly kind: 'column'; readonly column: Column }
  | { readonly kind: 'formula'; readonly sql: FormulaSql }
  /** An embeddable whose fields have storage of their own. */
  | { readonly kind: 'inline' }
  /** An embeddable, or a list of them, in a JSON column. `present` gives its JSON form, without hidden fields. */
  | { readonly kind: 'document'; readonly column: Column; readonly present: (stored: unknown) => unknown }
  /** A field inside such a document. It has `present` where it is an embeddable itself. */
  | { readonly kind: 'key'; readonly key: string; readonly present?: (stored: unknown) => unknown }
  /** Without a resolver, the entity's getter gives the value. */
  | { readonly kind: 'computed'; readonly resolver?: unknown };

/** Columns of the same position are equal. */
export interface ColumnPairs {
  readonly from: readonly Column[];
  readonly to: readonly Column[];
}

/** A column that must hold one value, as the type column of a polymorphic relation does. */
export interface FixedColumn {
  readonly column: Column;
  readonly value: string | number;
}

export interface Link extends MemberMapping {
  readonly join: KeyJoin | PivotJoin;
  /** Whether this side holds the foreign key or, for many-to-many, is MikroORM's owning side. */
  readonly owning: boolean;
  /** `@Owned({ replace: true })` */
  readonly replace: boolean;
  /** `batch` reads the relation in a second statement over the parents' keys. */
  readonly fetch?: 'batch';
}

/** `from` is on the relation's entity and `to` on its target. */
export interface KeyJoin extends ColumnPairs {
  readonly kind: 'key';
  /** On the side that holds the key. */
  readonly fixed?: FixedColumn;
}

export interface PivotJoin {
  readonly kind: 'pivot';
  readonly meta: EntityMetadata;
  /** The pivot as an entity of the model, where it has a mark. */
  readonly entity?: Entity;
  /** From the relation's entity to the pivot, and from the pivot to the target. */
  readonly enter: ColumnPairs;
  readonly leave: ColumnPairs;
  readonly fixed?: FixedColumn;
  /** The pivot's column that orders the collection. */
  readonly order?: Column;
}

/** Whether the relation is a reference whose foreign key is these columns. */
export function isStoredIn(schema: Schema, relation: Relation, columns: readonly Column[]): boolean {
  const { join, owning } = schema.link(relation);
  const names = (list: readonly Column[]): string => list.map(({ name }) => name).join();
  return owning && join.kind === 'key' && names(join.from) === names(columns);
}

/** Whether it is a many-to-many whose order is that in which its links are written. */
export function keepsOrder({ owning, join }: Link): boolean {
  return owning && join.kind === 'pivot' && join.order !== undefined;
}

export function mappingOf(schema: Schema, member: Member): FieldMapping | Link {
  return member.kind === 'field' ? schema.field(member) : schema.link(member);
}

/** The MikroORM property on the side that holds the key, or owns the many-to-many. */
export function holdingProperty(schema: Schema, relation: Relation): EntityProperty {
  const { owning, property } = schema.link(relation);
  if (owning) return property as EntityProperty;
  // A `@parent` whose owner holds the key may have no property of its own.
  if (relation.inverse) return schema.link(relation.inverse).property as EntityProperty;
  return schema.table(relation.target).meta.properties[property?.mappedBy as string] as EntityProperty;
}

/** Whether a rule or a `writable` list may refuse to read or write it. */
export function hasRules({ access, unlisted }: FieldMapping | Link): boolean {
  return access !== undefined || unlisted === true;
}

/** Those of its bases come first. */
export function invariantsOf(schema: Schema, entity: Entity): Invariant[] {
  return lineage(entity)
    .toReversed()
    .flatMap((each) => schema.table(each).invariants);
}

/** The references that are part of the entity's `@id`. */
export function keyLinks(entity: Entity): Relation[] {
  return [...new Set(entity.members.values())]
    .filter((member) => member.kind === 'relation')
    .filter(({ primary }) => primary);
}

/** The ORM's property that holds `@parent` in a run-time entity. */
export const PARENT_PROPERTY = '_parent';
