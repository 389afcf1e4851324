/* eslint-disable @typescript-eslint/no-empty-object-type -- `fatcoach generate` adds the members. */

// Each of these maps an exact text, or an operation's name, to a `Signature`.
export interface QueryTexts {}
export interface CreateTexts {}
export interface UpdateTexts {}
export interface DeleteTexts {}
export interface UpsertTexts {}
export interface RunTexts {}
export interface Operations {}

/** Maps each entity's name to its `EntityTypes`. */
export interface Entities {}

/** What a text takes and gives, or why it is wrong. `data` names an argument that may be one row or a list. */
export type Signature = { args: object; result: unknown; data?: string } | { error: string };

export interface EntityTypes {
  /** `@id` as it is read; `never` for an entity without a key. */
  id: unknown;
  /** Each selectable field as it is read. */
  fields: object;
  /** The names of the fields that `*` selects. */
  star: string;
  /** Each field that filters and sorts may use, with the type of what it is compared with. */
  operands: object;
  relations: Record<string, RelationTypes>;
  /** The data of a create, and of an update. */
  create: object;
  update: object;
  /** The data of an upsert, which takes the members of both. A file from an earlier release lacks it. */
  upsert?: object;
}

export interface RelationTypes {
  entity: string;
  role: 'linked' | 'owned' | 'parent';
  many: boolean;
  /** A reference can be read as null. */
  nullable: boolean;
}
