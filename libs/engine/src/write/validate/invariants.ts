import { type Entity, placeUnder, type Relation } from '#checker';
import { holdingProperty, type Invariant, invariantsOf } from '../../schema/schema.js';
import { KEY_ALTERED } from '../errors.js';
import { byId, findByIds, rowOf } from '../find/look-up.js';
import type { OldValues } from '../find/old-values.js';
import { serialOf, type Term, valueOf } from '../find/terms.js';
import { idText } from '../keys.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';

/** The created and updated rows of one class that has invariants. */
interface Tested {
  readonly entity: Entity;
  readonly rows: readonly PlannedRow[];
  readonly invariants: readonly Invariant[];
  readonly locks: readonly Relation[];
}

/** The ids of rows to lock, by their entity. */
type Wanted = readonly (readonly [Entity, unknown])[];

/** Tests the invariants of the rows that a statement writes. Writing a detail has made its owners such rows too. */
export class InvariantValidator {
  private readonly tested: Tested[] = [];
  private readonly locked = new Set<string>();

  constructor(private readonly plan: WritePlan) {
    const written = plan.rows.filter(({ change }) => change === 'create' || change === 'update');
    for (const [entity, rows] of Map.groupBy(written, (row) => row.entity)) {
      const invariants = invariantsOf(plan.schema, entity);
      const locks = [...new Set(invariants.flatMap(({ lock }) => lock ?? []))];
      if (invariants.length > 0) this.tested.push({ entity, rows, invariants, locks });
    }
  }

  /**
   * Locks the rows that each `lock` leads to, both now and after the flush. It comes first, since on MySQL a written
   * foreign key takes a shared lock, and two writers that each held one would deadlock.
   */
  async lockReferenced(): Promise<void> {
    const { schema, context } = this.plan;
    const wanted: Wanted[] = [];
    for (const { entity, rows, locks } of this.tested.filter((each) => each.locks.length > 0)) {
      const ids = idsOf(rows.filter((row) => !row.isNew));
      const stored = await findByIds(context, rowOf(entity), ids, { visibility: 'all', select: locks.map(valueOf) });
      wanted.push(stored.flatMap(({ values }) => targetsOf(locks, values)));
      for (const lock of locks.filter((each) => schema.link(each).owning)) {
        const targets = rows.flatMap(({ references }) => references.get(holdingProperty(schema, lock)) ?? []);
        wanted.push(targets.filter((target) => !target.isNew).map(({ id }) => [lock.target, id]));
      }
    }
    await this.lock(wanted.flat());
  }

  /** After the flush. Adds a fault for each row and invariant that it fails. */
  async validate(old: OldValues): Promise<void> {
    const { plan } = this;
    for (const { entity, rows, invariants, locks } of this.tested) {
      const search = { visibility: 'all', select: [...invariants.map(holds), ...locks.map(valueOf)] } as const;
      let found = await old.find(entity, rows, search);
      // A default, a `@DeriveFrom` or a hook may have given the reference its value.
      if (await this.lock(found.flatMap(({ values }) => targetsOf(locks, values.slice(invariants.length)))))
        found = await old.find(entity, rows, search);

      const outcomes = byId(found);
      for (const row of rows) {
        const values = outcomes.get(idText(row.id))?.values;
        if (!values && row.isNew) plan.fault(plan.placeOf(row), KEY_ALTERED);
        for (const { field, message } of invariants.filter((_, index) => values && values[index] !== true)) {
          const place = plan.placeOf(row);
          // The field of a row that a cascade has reached is no part of the caller's data.
          plan.fault(field && !row.cascaded ? placeUnder(place, field) : place, message);
        }
      }
    }
  }

  /** Whether there was any that it had not locked yet. */
  private async lock(wanted: Wanted): Promise<boolean> {
    const unlocked = wanted.filter(([{ name }, id]) => {
      const key = `${name} ${idText(id)}`;
      return !this.locked.has(key) && this.locked.add(key);
    });
    const groups = [...Map.groupBy(unlocked, ([entity]) => entity)].sort(([a], [b]) => (a.name < b.name ? -1 : 1));
    for (const [entity, group] of groups) {
      const ids = group.map(([, id]) => id);
      await findByIds(this.plan.context, rowOf(entity), ids, { visibility: 'all', lock: 'referrers' });
    }
    return unlocked.length > 0;
  }
}

function targetsOf(locks: readonly Relation[], ids: readonly unknown[]): Wanted {
  return locks.flatMap(({ target }, index) => (ids[index] === null ? [] : [[target, ids[index]] as const]));
}

function holds(invariant: Invariant): Term {
  const { entity, condition } = invariant;
  return {
    name: `invariant ${serialOf(invariant)}`,
    of: (row) => ({ kind: 'invariant', type: { kind: 'boolean' }, row, entity, condition }),
  };
}
