// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the keys and their types are those of the app's entity
export type RowValues = Readonly<Record<string, any>>;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the type of the entity's key, in its JSON form
type Id = any;

/** What a statement does to one row, as listeners get it. Values are in their JSON forms, under no rule. */
export interface Change {
  readonly action: 'create' | 'update' | 'delete';
  readonly entity: string;
  /** Undefined in `beforeWrite`, where the database is yet to generate it. */
  readonly id: Id;
  /** The master of its island. The changes of one island in one call share this object. */
  readonly master: { readonly entity: string; readonly id: Id };
  /** Fields and references. An update has only those that differ, and a create has none. */
  readonly before?: RowValues;
  /** A delete has none. */
  readonly after?: RowValues;
  /** By name, the ids that joined or left each many-to-many of which the row is the owning side. */
  readonly links: Readonly<Record<string, LinkChange | undefined>>;
  /** Only in `beforeWrite`: gives fields and references these values, past their `write` rules and checks. */
  set(values: RowValues): void;
  /** Only in `beforeWrite`: makes the statement an `INVALID_VALUE`, with an issue at this field of the row. */
  refuse(field: string, message: string): void;
}

export interface LinkChange {
  readonly added: readonly Id[];
  readonly removed: readonly Id[];
}

export type ListenerMethod = 'beforeWrite' | 'afterWrite' | 'afterCommit';
