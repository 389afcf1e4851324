import { type Entity, invalidData, placeUnder } from '#checker';
import type { Change, ListenerMethod, RowValues } from '../../request/changes.js';
import type { HeardChange } from '../context.js';
import { KEY_ALTERED } from '../errors.js';
import { needsUpdate } from '../flush/flush-order.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { differences, type Links, plannedLinks, plannedValues, readLostLinks, readRows } from './row-values.js';
import { setValues } from './set-values.js';

type Values = Pick<Change, 'action' | 'before' | 'after'>;
type Methods = Pick<Change, 'set' | 'refuse'>;

const TOO_LATE: Methods = {
  set: () => tooLate('set'),
  refuse: () => tooLate('refuse'),
};

/**
 * Tells listeners what one statement changes. It reads the rows of their islands before and after the flush, so that
 * what defaults, hooks and triggers did to those rows is heard too. Other islands cost nothing.
 */
export class ChangeRecorder {
  private stored = new Map<PlannedRow, RowValues>();
  private lostLinks = new Map<PlannedRow, Links>();

  constructor(private readonly plan: WritePlan) {}

  /** Whether a listener may yet give the row a value that it lacks. */
  mayFill(row: PlannedRow): boolean {
    return this.plan.context.listeners.hear(row.master.entity, 'beforeWrite');
  }

  /** Whether a listener was called, and so may have changed the plan. */
  async beforeWrite(): Promise<boolean> {
    const { listeners, written } = this.plan.context;
    const all = this.rowsHeardIn('beforeWrite', 'afterWrite', 'afterCommit');
    if (all.length === 0) return false;
    await this.readBefore(all);

    let isOpen = true;
    const masters = new Map<PlannedRow, Change['master']>();
    const changes = this.rowsHeardIn('beforeWrite').flatMap((row) => {
      const stored = this.stored.get(row);
      const values = (): Values => valuesOf(row, stored, plannedValues(this.plan, row, stored));
      const heard = this.changeOf(row, values(), masters, {
        set: (given) => {
          if (!isOpen) tooLate('set');
          setValues(this.plan, row, given);
          Object.assign(heard?.change ?? {}, values());
        },
        refuse: (field, message) => {
          if (!isOpen) tooLate('refuse');
          const place = this.plan.placeOf(row);
          this.plan.fault(field && !row.cascaded ? placeUnder(place, field) : place, message);
        },
      });
      return heard ?? [];
    });
    if (changes.length === 0) return false;

    const rowsWritten = written.rows;
    await listeners.beforeWrite(changes).finally(() => (isOpen = false));
    // What the listeners wrote has been heard by itself, and is no part of this statement's changes.
    if (written.rows > rowsWritten) await this.readBefore(this.rowsHeardIn('afterWrite', 'afterCommit'));
    return true;
  }

  async afterWrite(): Promise<void> {
    const rows = this.rowsHeardIn('afterWrite', 'afterCommit');
    if (rows.length === 0) return;
    const now = await readRows(
      this.plan,
      rows.filter(({ change }) => change !== 'delete'),
    );
    for (const row of rows) if (row.isNew && !now.has(row)) this.plan.fault(this.plan.placeOf(row), KEY_ALTERED);
    if (this.plan.faults.length > 0) throw invalidData(this.plan.faults);
    const masters = new Map<PlannedRow, Change['master']>();
    const changes = rows.flatMap((row) => {
      const [before, after] = [this.stored.get(row), now.get(row)];
      return ((before ?? after) && this.changeOf(row, valuesOf(row, before, after), masters, TOO_LATE)) ?? [];
    });
    if (changes.length > 0) await this.plan.context.listeners.afterWrite(changes);
  }

  private async readBefore(rows: readonly PlannedRow[]): Promise<void> {
    this.stored = await readRows(
      this.plan,
      rows.filter((row) => !row.isNew),
    );
    this.lostLinks = await readLostLinks(
      this.plan,
      rows.filter(({ change }) => change === 'delete'),
    );
  }

  private rowsHeardIn(...methods: readonly ListenerMethod[]): PlannedRow[] {
    const { schema, context, rows } = this.plan;
    if (!context.listeners.exist) return [];
    const masters = [...new Set(rows.flatMap(mastersOf))];
    const heard = new Set(masters.filter((master) => methods.some((each) => context.listeners.hear(master, each))));
    const mayChange = (row: PlannedRow): boolean =>
      row.change !== 'update' || row.links.size > 0 || needsUpdate(schema, row);
    return rows.filter((row) => row.change && mastersOf(row).some((each) => heard.has(each)) && mayChange(row));
  }

  /** Nothing for an update that changes only the version. */
  private changeOf(
    row: PlannedRow,
    values: Values,
    masters: Map<PlannedRow, Change['master']>,
    methods: Methods,
  ): HeardChange | undefined {
    const { entity, id, master } = row;
    const links = this.lostLinks.get(row) ?? plannedLinks(row);
    if (values.action === 'update' && Object.keys(links).length === 0 && this.isOnlyVersion(entity, values))
      return undefined;
    if (!masters.has(master)) masters.set(master, { entity: master.entity.name, id: master.id });
    const change = { ...values, entity: entity.name, id, master: masters.get(master), links };
    // Not enumerable, so that a change is plain data to whatever stores or compares it.
    Object.defineProperties(change, { set: { value: methods.set }, refuse: { value: methods.refuse } });
    return { masters: mastersOf(row), change: change as Change };
  }

  private isOnlyVersion(entity: Entity, { after = {} }: Values): boolean {
    return Object.keys(after).every((name) => name === this.plan.schema.table(entity).version?.name);
  }
}

function mastersOf({ master, movedFrom }: PlannedRow): Entity[] {
  return movedFrom ? [master.entity, movedFrom.master.entity] : [master.entity];
}

/** Frozen, since an assignment to them would change nothing. A subscriber may have turned an update into a delete. */
function valuesOf({ change, isNew }: PlannedRow, before: RowValues = {}, after?: RowValues): Values {
  if (isNew) return { action: 'create', after: Object.freeze({ ...after }) };
  if (change === 'delete' || !after) return { action: 'delete', before: Object.freeze({ ...before }) };
  const differing = differences(before, after);
  return { action: 'update', before: Object.freeze(differing.before), after: Object.freeze(differing.after) };
}

function tooLate(method: keyof Methods): never {
  throw new Error(`change.${method}() works only while beforeWrite runs.`);
}
