import type { Entities, EntityTypes, RelationTypes } from './generated.js';
import type { Args, IfGenerated } from './signatures.js';

export type EntityName = IfGenerated<keyof Entities, string>;

interface UnknownEntity extends EntityTypes {
  fields: Args;
  operands: Args;
  create: Args;
  update: Args;
}

type TypesOf<E> = E extends keyof Entities ? Extract<Entities[E], EntityTypes> : UnknownEntity;
type Fields<E> = TypesOf<E>['fields'];
type Operands<E> = TypesOf<E>['operands'];
type Relations<E> = TypesOf<E>['relations'];

export type Id<E> = TypesOf<E>['id'];
export type CreateData<E> = TypesOf<E>['create'];
export type UpdateData<E> = TypesOf<E>['update'];
export type UpsertData<E> = TypesOf<E> extends { upsert: infer Data } ? Data : CreateData<E> & { '@id'?: Id<E> };

/** A query's result after editing. A row may be new, and so lack `@id` and have more, and a link may be its bare id. */
export type Edited<T> = T extends readonly (infer Item)[]
  ? readonly Nested<Item>[]
  : T extends object
    ? { [K in keyof T]?: Nested<T[K]> }
    : T;

type Nested<T> = Edited<T> | (T extends { '@id': infer Key } ? Key | (Edited<T> & Args) : never);

export type RelationName<E> = keyof Relations<E> & string;
export type Relation<E, R> = Extract<Relations<E>[R & keyof Relations<E>], RelationTypes>;
export type Target<E, R> = Relation<E, R>['entity'];
export type LinkName<E> = {
  [R in RelationName<E>]: 'linked' extends Relation<E, R>['role'] ? R : never;
}[RelationName<E>];

/** How a relation holds `T`: as a list, or as one that may be null. */
export type Related<E, R, T, Nullable = Relation<E, R>['nullable']> = IfGenerated<
  Relation<E, R>['many'] extends true ? T[] : true extends Nullable ? T | null : T,
  unknown
>;

export type Identified<E> = [Id<E>] extends [never] ? unknown : { '@id': Id<E> };
export type Selectable<E> = (keyof Fields<E> & string) | RelationName<E> | '*' | '@id' | '@type' | '@gid' | '@cursor';

/** The part of a row that selecting `Names` gives. */
export type Selected<E, Names> = {
  [
    K in Exclude<Names & string, '*' | '@id'> | ('*' extends Names ? TypesOf<E>['star'] : never)
  ]: K extends keyof Fields<E> ? Fields<E>[K] : K extends RelationName<E> ? Related<E, K, Id<Target<E, K>>> : string;
};

interface Operators<T> {
  $eq?: T | null;
  $ne?: T | null;
  $gt?: T;
  $gte?: T;
  $lt?: T;
  $lte?: T;
  $in?: readonly (T | null)[];
  $nin?: readonly (T | null)[];
  $between?: readonly [T, T];
  $like?: IfText<T>;
  $ilike?: IfText<T>;
  $icontains?: IfText<T>;
  $startsWith?: IfText<T>;
  $endsWith?: IfText<T>;
  $search?: IfText<T>;
  $contains?: IfText<T> | Container<T> | (T extends readonly (infer Item)[] ? Item : never);
  $contained?: Container<T>;
  $overlap?: Extract<T, readonly unknown[]>;
  $hasKey?: IfJson<T, string>;
  $hasKeys?: IfJson<T, readonly string[]>;
  $hasSomeKeys?: IfJson<T, readonly string[]>;
}

type IfText<T> = Extract<T, string> extends never ? never : string;
type IfJson<T, Value> = Record<string, string> extends T ? Value : never;
/** An array or JSON. */
type Container<T> = Extract<T, readonly unknown[]> | IfJson<T, T>;

type Test<T> = T | null | Operators<NonNullable<T>>;

interface CollectionTests<E> {
  $some?: Where<E>;
  $none?: Where<E>;
  $every?: Where<E>;
  $size?: number | Operators<number>;
  $sum?: Where<E>;
  $avg?: Where<E>;
  $min?: Where<E>;
  $max?: Where<E>;
}

interface Connectives<E> {
  '@id'?: Test<Id<E>>;
  '@type'?: Test<string>;
  $and?: readonly Where<E>[];
  $or?: readonly Where<E>[];
  $not?: Where<E>;
}

/** A filter as data, for `?where`. */
export type Where<E> = E extends keyof Entities
  ? Connectives<E> & { [F in keyof Operands<E>]?: Test<Operands<E>[F]> } & {
      [R in keyof Relations<E>]?:
        | Test<Id<Target<E, R>>>
        | (Where<Target<E, R>> & (Relation<E, R>['many'] extends true ? CollectionTests<Target<E, R>> : unknown));
    }
  : Args;

type ReferenceName<E> = { [R in RelationName<E>]: Relation<E, R>['many'] extends true ? never : R }[RelationName<E>];

/** A field, or a path into it. An embeddable's fields are known, and JSON may have any keys. */
type FieldPath<Fields> = { [F in keyof Fields & string]: F | `${F}.${InnerPath<Fields[F]>}` }[keyof Fields & string];

type InnerPath<T> = unknown extends T
  ? string
  : T extends Date | readonly unknown[]
    ? never
    : T extends object
      ? FieldPath<T>
      : never;

/** What follows a second reference is left to the server: on a large model, the union would outgrow the compiler. */
type SortPath<E, Steps extends unknown[] = []> = Steps['length'] extends 2
  ? string
  : | '@id'
    | FieldPath<Operands<E>>
    | { [R in ReferenceName<E>]: R | `${R}.${SortPath<Target<E, R>, [...Steps, R]>}` }[ReferenceName<E>];

/** What follows the collection is left to the server too. */
type SortAggregate<E, R extends string = Exclude<RelationName<E>, ReferenceName<E>>> =
  `count(${R})` | `${'count' | 'sum' | 'avg' | 'min' | 'max'}(${RelationName<E>}.${string})`;

/** One key of a sort as data, for `?order`: `'album.title desc'`, `'specs.weight'`, `'count(tracks)'`. */
export type SortKey<E> = E extends keyof Entities
  ? `${SortPath<E> | SortAggregate<E>}${'' | ' asc' | ' desc'}${'' | ' nulls first' | ' nulls last'}`
  : string;
