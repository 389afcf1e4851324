import { type ChangeSet, ChangeSetType, EventType } from '@mikro-orm/core';
import type { FcError } from '#language';
import { conflict } from '../errors.js';
import { findByIds, rowOf, byId } from '../find/look-up.js';
import { idText } from '../keys.js';
import type { WritePlan } from '../plan/plan.js';
import { type Change, idsOf, type PlannedRow } from '../plan/planned-row.js';
import { type Instance, Instances } from './instances.js';
import type { FlushRecord } from './record-flush.js';

const CHANGES: Readonly<Record<ChangeSetType, Change>> = {
  [ChangeSetType.CREATE]: 'create',
  [ChangeSetType.UPDATE]: 'update',
  [ChangeSetType.UPDATE_EARLY]: 'update',
  [ChangeSetType.DELETE]: 'delete',
  [ChangeSetType.DELETE_EARLY]: 'delete',
};

const FLUSH_EVENTS = [EventType.beforeFlush, EventType.onFlush];

/** A row whose statement the database did not confirm. A trigger or a cascade may have done the work all the same. */
interface Unconfirmed {
  readonly row: PlannedRow;
  readonly change: Change;
  /** In an update, the values that it should now have, as the ORM compares them. */
  readonly values?: Instance;
}

/**
 * The rules allowed the plan, so a flush that does anything else to a planned row must not be committed.
 * The counts of affected rows settle that without a statement. Only where they fall short are the rows read again.
 */
export class FlushVerifier {
  private readonly unconfirmed: Unconfirmed[] = [];

  constructor(private readonly plan: WritePlan) {}

  /** After each flush, with the rows that it was for. */
  compare(instances: Instances, rows: readonly PlannedRow[], record: FlushRecord): void {
    const events = instances.em.getEventManager();
    const countOf = counter(record);
    for (const row of rows) {
      const meta = instances.metaOf(row.entity);
      const changeSet = record.changeSets.get(instances.of(row));
      const change = changeSet && CHANGES[changeSet.type];
      // The app's own subscriber may turn a delete into an update, as for a soft delete, or an update into a delete.
      const isSwapped = change !== undefined && change !== row.change;
      if (
        row.isNew
          ? change !== 'create'
          : isSwapped && (change === 'create' || !FLUSH_EVENTS.some((event) => events.hasListeners(event, meta)))
      ) {
        throw this.difference(row, `the unit of work's change was "${change ?? 'none'}"`);
      }
      if (!changeSet || !change) {
        if (row.change === 'delete') this.unconfirmed.push({ row, change: 'delete' });
        continue;
      }
      const counts = tablesOf(changeSet).map((table) => countOf(change, table));
      if (counts.includes('more') && !record.ranAppCode(meta))
        throw this.difference(row, 'its key matched several rows');
      if (counts.includes('fewer')) this.unconfirmed.push({ row, change, values: valuesOf(instances, changeSet) });
    }
  }

  /** After the last flush. */
  async confirm(): Promise<void> {
    for (const [change, all] of Map.groupBy(this.unconfirmed, (each) => each.change)) {
      for (const group of Map.groupBy(all, ({ row }) => row.entity).values()) {
        const failed = await (change === 'update' ? this.notUpdated(group) : this.wronglyPresent(change, group));
        if (failed) throw this.difference(failed, 'the database did not apply the statement');
      }
    }
  }

  /** A row that the database keeps, but that the ORM's filters now leave out, has been deleted softly. */
  private async wronglyPresent(change: Change, group: readonly Unconfirmed[]): Promise<PlannedRow | undefined> {
    const among = async (rows: readonly PlannedRow[], visibility: 'all' | 'filtered'): Promise<PlannedRow[]> => {
      const variable = rowOf((group[0] as Unconfirmed).row.entity);
      const ids = idsOf(rows).filter((id) => id !== undefined);
      const found = byId(await findByIds(this.plan.context, variable, ids, { visibility }));
      return rows.filter((row) => found.has(idText(row.id)));
    };
    const rows = group.map(({ row }) => row);
    const present = await among(rows, 'all');
    return change === 'create' ? rows.find((row) => !present.includes(row)) : (await among(present, 'filtered'))[0];
  }

  private async notUpdated(group: readonly Unconfirmed[]): Promise<PlannedRow | undefined> {
    const stored = Instances.apart(this.plan.schema, this.plan.context.session);
    const loaded = new Set(await stored.load(group.map(({ row }) => row)));
    const comparator = stored.em.getComparator();
    return group.find(({ row, values = {} }) => {
      if (!loaded.has(row)) return true;
      const now = comparator.prepareEntity(stored.of(row));
      const differences = comparator.diffEntities(stored.metaOf(row.entity).class, now, { ...now, ...values });
      return Object.keys(differences).length > 0;
    })?.row;
  }

  private difference(row: PlannedRow, reason: string): FcError {
    const { entity, change, cascaded } = row;
    this.plan.context.warn(`A request was undone: it was to ${change} a row of ${entity.name}, but ${reason}.`);
    const which = cascaded || entity.role === 'hidden' ? 'a related row' : `the ${entity.name}`;
    return conflict(`The server could not ${change} ${which} as asked, so nothing was changed`, this.plan.placeOf(row));
  }
}

type Count = 'same' | 'fewer' | 'more';

/** Compares the rows that the database affected with the change sets, for one kind of statement on one table. */
function counter({ changeSets, affected }: FlushRecord): (change: Change, table: string) => Count {
  const expected = new Map<string, number>();
  for (const changeSet of changeSets.values()) {
    for (const table of tablesOf(changeSet)) {
      const key = `${CHANGES[changeSet.type]} ${table}`;
      expected.set(key, (expected.get(key) ?? 0) + 1);
    }
  }
  const known = new Map<string, Count>();
  return (change, table) => {
    const key = `${change} ${table}`;
    if (!known.has(key)) {
      const [counts, wanted] = [affected(change, table), expected.get(key) ?? 0];
      // The ORM may update a row twice, so only a single statement can show that there were too many.
      const isMore = change !== 'create' && counts.some((count) => count > wanted);
      known.set(
        key,
        isMore ? 'more' : counts.reduce((a, b) => a + b, 0) < wanted || counts.includes(0) ? 'fewer' : 'same',
      );
    }
    return known.get(key) as Count;
  };
}

/** Under table-per-type inheritance a row is in several, and is deleted from its root's. */
function tablesOf(changeSet: ChangeSet<object>): string[] {
  const change = CHANGES[changeSet.type];
  if (change === 'delete') return [changeSet.meta.root.tableName];
  return [changeSet, ...(changeSet.tptChangeSets ?? [])]
    .filter(({ payload }) => change === 'create' || Object.keys(payload).length > 0)
    .map(({ meta }) => meta.tableName);
}

function valuesOf({ em }: Instances, changeSet: ChangeSet<object>): Instance {
  const values = em.getComparator().prepareEntity(changeSet.entity) as Instance;
  const names = [changeSet, ...(changeSet.tptChangeSets ?? [])].flatMap(({ payload }) => Object.keys(payload));
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}
