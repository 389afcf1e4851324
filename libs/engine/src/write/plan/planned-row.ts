import type { EntityProperty } from '@mikro-orm/core';
import type { Entity, Field, Member, DataPlace } from '#checker';
import type { RowSize } from '../find/look-up.js';

export type Change = 'create' | 'update' | 'delete';

/** The many-to-many links that an owning row gains and loses. */
export interface LinkChanges {
  readonly add: PlannedRow[];
  readonly remove: PlannedRow[];
}

/** One row that a statement changes or refers to, with all that will be done to it. */
export class PlannedRow {
  /** Absent for a row that is only referred to. */
  change?: Change;
  /** A detail's owner, known once its island is locked. */
  owner?: PlannedRow;
  locked = false;
  /** It is part of another's data, which settles who its owner is. */
  nested = false;
  /** The owner that it is stored under, where it is to have another. */
  movedFrom?: PlannedRow;
  /** A cascade from another island deletes it, or a detail of it. */
  cascaded = false;
  /** It counts towards `limits.writes`, as the owners of a written detail do not. */
  counted = false;
  /** Something changes that is part of the row but not stored in it: a detail, or a many-to-many link. */
  changedWithin = false;
  /** It is new, and a `@DeriveFrom` gave it no value. */
  underived = false;
  /** Absent where it is small for certain. */
  storedSize?: RowSize;
  /** About the size of the values that it is given. */
  writtenBytes = 0;
  /** Where the data describes it. */
  place: DataPlace = { path: '' };
  /** What its own data names. A link through a pivot that it owns also writes a relation that is not named. */
  named: readonly Member[] = [];

  /** What is written, with the value that guards see. An owned relation has none: its rows have their own turn. */
  readonly written = new Map<Member, unknown>();
  /** The properties whose `write` rule must hold on this row, each with the name that the caller used. */
  readonly ruledMembers = new Map<Member, Member>();

  /** In JSON form. */
  readonly fields = new Map<Field, unknown>();
  /** The foreign keys that this row holds. */
  readonly references = new Map<EntityProperty, PlannedRow | null>();
  /** Of a stored row's references, those that the flush found to lead elsewhere than before. */
  readonly relinked = new Set<EntityProperty>();
  readonly links = new Map<EntityProperty, LinkChanges>();

  /** A new row has no id until it is flushed, unless its data gives one. */
  constructor(
    readonly entity: Entity,
    public id?: unknown,
  ) {}

  get isNew(): boolean {
    return this.change === 'create';
  }

  /** The top of its island, as far as that is known. */
  get master(): PlannedRow {
    return this.owner?.master ?? this;
  }

  /** It is deleted along with its owner, whose `delete` rule covers it. */
  get isCovered(): boolean {
    return this.owner?.change === 'delete';
  }

  write(member: Member, value?: unknown): void {
    if (value !== undefined || !this.written.has(member)) this.written.set(member, value);
    this.ruledMembers.set(member, member);
  }

  linksOf(property: EntityProperty): LinkChanges {
    let links = this.links.get(property);
    if (!links) this.links.set(property, (links = { add: [], remove: [] }));
    return links;
  }
}

export function idsOf(rows: Iterable<{ readonly id?: unknown }>): unknown[] {
  return Array.from(rows, (row) => row.id);
}
