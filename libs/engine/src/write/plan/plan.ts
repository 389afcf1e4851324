import { readOnly, rootOf, type DataFault, type Entity, type FieldData, type DataPlace, type Relation } from '#checker';
import { FcError, limitExceeded } from '#language';
import type { Schema } from '../../schema/schema.js';
import type { WriteContext } from '../context.js';
import type { Found } from '../find/look-up.js';
import { UnchangedValues } from '../form/unchanged.js';
import { idText } from '../keys.js';
import { PlannedRow } from './planned-row.js';

/** A value that was not in the data as such, but was computed or taken from an `@id`. */
export interface LateValue extends FieldData {
  readonly entity: Entity;
}

/** A row that lost its link to a relation with `orphanRemoval`. */
interface Orphan {
  readonly row: PlannedRow;
  readonly relation: Relation;
}

/** A link that the statement makes, and the place in the data that asks for it. */
export interface NewLink {
  readonly relation: Relation;
  readonly from: PlannedRow;
  readonly to: PlannedRow;
  readonly place: DataPlace;
}

/** All that one statement will do, worked out on locked rows before anything is changed. */
export class WritePlan {
  /** Owners come before their details. */
  readonly rows: PlannedRow[] = [];
  faults: DataFault[] = [];
  readonly lateValues: LateValue[] = [];
  readonly newLinks: NewLink[] = [];
  readonly unchanged = new UnchangedValues();
  /** The details that their owners' data leaves out. Each is deleted, unless it moves. */
  readonly dropped: { readonly row: PlannedRow; readonly place: DataPlace }[] = [];
  /** The owned references whose detail has moved away. */
  readonly leftEmpty: { readonly owner: PlannedRow; readonly owned: Relation; readonly place: DataPlace }[] = [];
  /** Each is deleted, unless the statement gives it another holder. */
  readonly orphans: Orphan[] = [];
  /** The deleted rows whose cascades are yet to be followed. */
  readonly pendingCascades: PlannedRow[] = [];
  /** The rows that links may lead to, since the caller can read them, by the text of the id that the data gave. */
  readonly targets = new Map<Entity, Map<string, Found>>();
  readonly schema: Schema;
  private readonly stored = new Map<Entity, Map<string, PlannedRow>>();

  constructor(readonly context: WriteContext) {
    this.schema = context.schema;
  }

  /** The one object that stands for a stored row. */
  existing({ entity, id, size }: Pick<Found, 'entity' | 'id' | 'size'>): PlannedRow {
    let row = this.known(entity, id);
    if (!row) {
      row = new PlannedRow(entity, id);
      const root = rootOf(entity);
      this.stored.set(root, (this.stored.get(root) ?? new Map<string, PlannedRow>()).set(idText(id), row));
      this.rows.push(row);
    }
    row.storedSize = size ?? row.storedSize;
    return row;
  }

  known(entity: Entity, id: unknown): PlannedRow | undefined {
    return this.stored.get(rootOf(entity))?.get(idText(id));
  }

  /** A detail that was found under a locked owner. */
  detail(found: Found, owner: PlannedRow): PlannedRow {
    const row = this.existing(found);
    row.owner ??= owner;
    row.locked = true;
    return row;
  }

  create(entity: Entity, place: DataPlace): PlannedRow {
    if (entity.abstract) {
      throw new FcError('INVALID_QUERY', `${entity.name} is abstract.`, {
        hint: 'Create one of its subclasses, or name one with "@type" in the data.',
        span: place.span,
      });
    }
    const row = new PlannedRow(entity);
    row.change = 'create';
    row.place = { path: place.path, span: place.span };
    this.count(row);
    this.rows.push(row);
    return row;
  }

  /** The row's island must be locked. */
  update(row: PlannedRow): void {
    row.change ??= 'update';
    this.count(row);
    this.markOwnersUpdated(row, false);
  }

  delete(row: PlannedRow): void {
    row.change = 'delete';
    this.pendingCascades.push(row);
    this.count(row);
    this.markOwnersUpdated(row, true);
  }

  drop(row: PlannedRow, { path, span }: DataPlace): void {
    this.dropped.push({ row, place: { path, span } });
  }

  /** Writing a detail is an update of each row above it. Where it `changes` something, their versions rise. */
  markOwnersUpdated(detail: PlannedRow, changes: boolean): void {
    for (let row = detail; row.owner && row.owner.change !== 'delete'; row = row.owner) {
      row.owner.change ??= 'update';
      row.owner.changedWithin ||= changes;
      row.owner.write(row.entity.parent?.inverse as Relation);
    }
  }

  /** Where the data asks for a change of the row: its own object, a link to it, or else those of its island. */
  placeOf(row: PlannedRow): DataPlace {
    const isIn = (each: PlannedRow | undefined, owner: PlannedRow): boolean =>
      each !== undefined && (each === owner || isIn(each.owner, owner));
    const own = (each: PlannedRow): DataPlace | undefined =>
      each.place.span ? each.place : this.newLinks.find(({ to }) => to === each)?.place;
    if (row.isCovered) return this.placeOf(row.owner as PlannedRow);
    const described = own(row) ? row : this.rows.find((each) => each.change && isIn(each, row) && own(each));
    return (described && own(described)) ?? row.place;
  }

  fault({ path, span }: DataPlace, reason: string): void {
    this.faults.push({ path, span, reason });
  }

  /** Counts rows that have no object here, such as those of a pivot table. */
  countWrites(rows: number): void {
    const { written } = this.context;
    if ((written.rows += rows) > written.limits.writes) throw limitExceeded('writes', written.limits);
  }

  /** A value counts for each row that gets it. */
  countBytes(row: PlannedRow, bytes: number): void {
    const { written } = this.context;
    if ((written.bytes += bytes) > written.limits.writeBytes) throw limitExceeded('writeBytes', written.limits);
    row.writtenBytes += bytes;
  }

  private count(row: PlannedRow): void {
    if (row.entity.readonly) throw readOnly(row.entity, row.place);
    if (!row.counted) this.countWrites(1);
    row.counted = true;
  }
}
