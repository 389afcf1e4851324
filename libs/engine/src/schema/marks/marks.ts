import type { EntityClass, EntitySchema } from '@mikro-orm/core';
import type { Context, EntityRules, MemberRules } from '../../request/rules.js';
import type { Check } from '../schema.js';
import type { TypeName } from '../types/type-names.js';

export interface EntityOptions<Name extends string = string> {
  /** What clients call it, where that is not the class's name. */
  readonly name?: string;
  /** Nest guards that see every instruction on this entity. */
  readonly guards?: readonly unknown[];
  /** The only properties that exist for clients, beside `@id` and `@parent`. It may name `hidden` ones. */
  readonly expose?: readonly Name[];
  /** The only properties that clients write. Every other has the rule `write: false`. */
  readonly writable?: readonly Name[];
}

interface RelationOptions {
  /** `batch` reads the relation in a second statement, over all the parents' keys at once. */
  readonly fetch?: 'batch';
}

export interface LinkedOptions extends RelationOptions {
  /** Exposes a polymorphic relation as one relation for each marked target: `subjectAsPost`, `subjectAsPhoto`. */
  readonly perTarget?: boolean;
}

export interface OwnedOptions extends RelationOptions {
  /** Lets a new detail take the place of the one that a reference already holds. */
  readonly replace?: boolean;
}

export interface ComputedOptions {
  readonly type: TypeName;
  /** The properties that the getter or the resolver reads. */
  readonly needs?: readonly string[];
  /** A Nest provider whose `resolve(rows, context)` gives one value for each row, in order. */
  readonly resolver?: unknown;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps annotate the row with their own entity
export type Derivation = (row: any, context: Context) => unknown;

export interface InvariantOptions<Name extends string = string> {
  /** Reads after the name of the row or its field: "needs an owner". */
  readonly message?: string;
  /** The property at which a failure is reported. */
  readonly field?: Name;
  /** A reference whose row is locked first, so that writers who share that row take turns. */
  readonly lock?: Name;
}

export interface InvariantMark<Name extends string = string> extends InvariantOptions<Name> {
  readonly condition: string;
}

/** What the property decorators say, as plain configuration. */
export interface PropertyMarks extends OwnedOptions, LinkedOptions {
  readonly relation?: 'owned' | 'linked';
  readonly checks?: readonly { readonly check: Check; readonly message?: string }[];
  readonly derive?: { readonly from: Derivation; readonly onUpdate?: boolean };
  readonly access?: MemberRules;
  readonly computed?: ComputedOptions;
}

/** What the decorators of a class and its properties say, as plain configuration. */
export interface ClassMarks<Name extends string = string> extends EntityOptions<Name> {
  /** Absent on an embeddable, and on a subclass that inherits it. */
  readonly role?: 'master' | 'detail';
  readonly access?: EntityRules;
  readonly invariants?: readonly InvariantMark<Name>[];
  readonly properties?: { readonly [name in Name]?: PropertyMarks };
}

/** One entry of the `marks` option. */
export interface EntityMarks extends ClassMarks {
  readonly entity: EntityClass | { readonly meta: { readonly class: EntityClass } };
}

/** Marks an entity that has no fields to decorate. A name that is not a property is for a computed field. */
export function defineMarks<T>(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the schema extends
  entity: EntityClass<T> | EntitySchema<T, any>,
  marks: ClassMarks<NoInfer<(keyof T & string) | (string & {})>>,
): EntityMarks {
  return { ...marks, entity } as EntityMarks;
}
