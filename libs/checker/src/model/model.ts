import type { ValueType } from './value-type.js';

/** The entities as the language sees them: names and types, with nothing of tables or rules. */
export interface Model {
  readonly entities: ReadonlyMap<string, Entity>;
  /** The app's own functions, by their lower-case name. */
  readonly functions: ReadonlyMap<string, AppFunction>;
}

export interface Entity {
  readonly name: string;
  /** A hidden entity has no mark. It is here only so that rules can follow relations to it. */
  readonly role: 'master' | 'detail' | 'hidden';
  /** The type of `@id`. An entity without a key, such as some views, has none. */
  readonly key?: ValueType;
  /** Set in a model that was read from a schema document, where the key is given by clients but its fields are hidden. */
  readonly idInput?: boolean;
  /** Fields and relations by name, inherited ones included. A subclass shares its base's objects. */
  readonly members: ReadonlyMap<string, Member>;
  /** A detail's `@parent`. It is in `members` too, under that name and under its property's own, if it has one. */
  readonly parent?: Relation;
  readonly base?: Entity;
  /** Direct subclasses only. */
  readonly subclasses: readonly Entity[];
  readonly abstract: boolean;
  readonly readonly: boolean;
  /** The sets of members, the primary key among them, that identify a row. */
  readonly uniqueKeys: readonly (readonly Member[])[];
  /** Those that do so only among the rows of a partial index, or together with values that the server derives. */
  readonly partialKeys: readonly (readonly Member[])[];
  readonly order: readonly DefaultOrder[];
  readonly description?: string;
}

export type Member = Field | Relation;

interface MemberBase {
  readonly name: string;
  /** The entity that declares it; for a field of an embeddable, the entity that embeds it. */
  readonly entity: Entity;
  /** It does not exist for clients; rules still see it. */
  readonly hidden: boolean;
  readonly nullable: boolean;
  /** Part of the primary key. */
  readonly primary: boolean;
  /** False where clients never write it: derived, version, formula, generated, auto-incremented. */
  readonly input: boolean;
  /** A create that omits it is refused, unless an initialiser gives it a value. */
  readonly required: boolean;
  readonly description?: string;
}

export interface Field extends MemberBase {
  readonly kind: 'field';
  readonly type: ValueType;
  readonly lazy: boolean;
  /** Set on a computed field: what its getter or resolver reads. */
  readonly needs?: readonly Member[];
  /** A serializer shapes what clients get. `raw` says whether an `@Access` lets expressions use the stored value. */
  readonly serializer?: { readonly raw: boolean };
}

export interface Relation extends MemberBase {
  readonly kind: 'relation';
  /** `parent` leads from a detail to its owner. */
  readonly role: 'owned' | 'linked' | 'parent';
  readonly many: boolean;
  readonly target: Entity;
  /** The property at the other end, where there is one. An owned relation always has one: its target's `parent`. */
  readonly inverse?: Relation;
  readonly order: readonly DefaultOrder[];
}

/** One key of MikroORM's `orderBy`: references or embeddables, then a field or a reference. */
export interface DefaultOrder {
  readonly path: readonly Member[];
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AppFunction {
  readonly name: string;
  readonly args: readonly ValueType[];
  readonly returns: ValueType;
}
