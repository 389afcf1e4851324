import type { EntityRules, MemberRules } from '../request/rules.js';
import type { InvariantMark } from '../schema/marks/marks.js';

/** A boolean, or a condition in the language. */
export type RuleDefinition = boolean | string;

export const SCALAR_TYPES = [
  ...(['text', 'integer', 'bigint', 'decimal', 'float', 'boolean', 'enum', 'uuid'] as const),
  ...(['date', 'time', 'datetime', 'interval', 'bytes', 'json', 'text[]', 'integer[]'] as const),
];

export type ScalarType = (typeof SCALAR_TYPES)[number];

interface MemberDefinition {
  readonly description?: string;
  readonly access?: { readonly [action in keyof MemberRules]?: RuleDefinition };
}

interface ColumnDefinition extends MemberDefinition {
  readonly nullable?: boolean;
  readonly unique?: boolean;
  /** Set by the server: `now` for a datetime, or a context value such as `$userId`. */
  readonly derive?: string;
  /** Derives it on every update too. */
  readonly onUpdate?: boolean;
}

export interface ScalarDefinition extends ColumnDefinition {
  readonly type: ScalarType;
  readonly index?: boolean;
  readonly default?: string | number | boolean;
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  /** The members of an enum. */
  readonly values?: readonly string[];
}

export interface LinkedDefinition extends ColumnDefinition {
  readonly type: 'linked';
  /** Defined in code or at run time, by the name that clients use. */
  readonly entity: string;
  readonly many?: boolean;
  /** Makes this the far end of that link of `entity`, with no storage of its own. */
  readonly inverseOf?: string;
}

export interface OwnedDefinition extends MemberDefinition {
  readonly type: 'owned';
  readonly entity: string;
  readonly many?: boolean;
  readonly replace?: boolean;
}

export type FieldDefinition = ScalarDefinition | LinkedDefinition | OwnedDefinition;

/** An entity as plain JSON. It also has `id`, an integer that the database gives. */
export interface EntityDefinition {
  readonly name: string;
  readonly role: 'master' | 'detail';
  readonly description?: string;
  readonly access?: { readonly [action in keyof EntityRules]?: RuleDefinition };
  readonly invariants?: readonly InvariantMark[];
  readonly fields: Readonly<Record<string, FieldDefinition>>;
  /** Keys over several fields, of which a detail's `@parent` may be one. */
  readonly unique?: readonly (readonly string[])[];
  readonly indexes?: readonly (readonly string[])[];
}

/** Every entity that is defined at run time. Revision 0 is before the first change. */
export interface ModelDefinition {
  readonly revision: number;
  readonly entities: readonly EntityDefinition[];
}

export interface ModelChange {
  /** Each is added, or takes the place of the definition with its name. Other entities stay. */
  readonly entities?: readonly EntityDefinition[];
  /** The names of entities that go. */
  readonly remove?: readonly string[];
  /** The change is refused unless the stored model still has this revision. */
  readonly revision?: number;
}

export const PARENT = '@parent';

export function isScalar(field: FieldDefinition): field is ScalarDefinition {
  return field.type !== 'linked' && field.type !== 'owned';
}

export function hasColumn(field: FieldDefinition): field is ScalarDefinition | LinkedDefinition {
  return isScalar(field) || (field.type === 'linked' && !field.many && !field.inverseOf);
}

export function hasPivot(field: FieldDefinition): field is LinkedDefinition {
  return field.type === 'linked' && field.many === true && !field.inverseOf;
}

export function fieldOf(entity: EntityDefinition | undefined, name: string): FieldDefinition | undefined {
  return entity && Object.hasOwn(entity.fields, name) ? entity.fields[name] : undefined;
}

export interface Ownership {
  readonly owner: EntityDefinition;
  readonly name: string;
  readonly field: OwnedDefinition;
}

/** A valid model has exactly one for each detail. */
export function ownersOf(detail: EntityDefinition, all: readonly EntityDefinition[]): Ownership[] {
  return all.flatMap((owner) =>
    Object.entries(owner.fields).flatMap(([name, field]) =>
      field.type === 'owned' && field.entity === detail.name ? [{ owner, name, field }] : [],
    ),
  );
}
