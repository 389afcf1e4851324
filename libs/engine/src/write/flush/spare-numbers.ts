import {
  ChangeSetType,
  DeadlockException,
  DriverException,
  type EntityProperty,
  LockWaitTimeoutException,
  raw,
} from '@mikro-orm/core';
import type { Entity, Field, Read } from '#checker';
import { aroundStatements, setInSnapshot } from '../../compat/unit-of-work.js';
import { recoverably } from '../../execute/savepoint.js';
import { rowOf } from '../find/look-up.js';
import { allOf, among, valueOf } from '../find/terms.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instance, Instances } from './instances.js';
import type { Handover } from './key-handovers.js';

/**
 * A database tests a unique key row by row. So a row whose key another one takes first gets a spare number, above all
 * that are in use, until its own flush. That goes past the unit of work: entities and change sets never hold it.
 */
export class SpareNumbers {
  /** The true values of the rows that hold a spare one now. */
  private readonly moved = new Map<PlannedRow, Map<Field, unknown>>();

  constructor(
    private readonly plan: WritePlan,
    private readonly handovers: readonly Handover[],
  ) {}

  /** The names of the properties that need no other help from the ORM. */
  get properties(): Set<string> {
    const fields = [...this.moved.values()].flatMap((values) => [...values.keys()]);
    return new Set(fields.map((field) => this.propertyOf(field).name));
  }

  /** Once the rows of a flush are loaded. */
  async give(instances: Instances, step: number, loaded: ReadonlySet<PlannedRow>): Promise<void> {
    for (const [row, values] of this.moved) if (loaded.has(row)) this.showTrueValues(instances, row, values);
    const due = this.handovers.filter((each) => each.step === step);
    for (const all of Map.groupBy(due, ({ key }) => key).values()) {
      const group = all.filter(({ row, field }) => !this.moved.get(row)?.has(field));
      if (group.length === 0 || !(await this.moveAside(instances, group))) continue;
      for (const each of group)
        this.moved.set(
          each.row,
          (this.moved.get(each.row) ?? new Map<Field, unknown>()).set(each.field, numberOf(each)),
        );
    }
  }

  /** Has the update of each row write its number, even if only another part of its key changes. Gives the way to stop. */
  overwrite(instances: Instances, rows: readonly PlannedRow[]): (() => void) | undefined {
    const held = new Map<object, Map<Field, unknown>>();
    for (const row of rows)
      if (this.moved.has(row)) held.set(instances.of(row), this.moved.get(row) as Map<Field, unknown>);
    if (held.size === 0) return undefined;
    return aroundStatements(instances.em, async (changeSets, send) => {
      const added: [payload: Instance, name: string][] = [];
      for (const { entity, meta, type, payload } of changeSets) {
        const values =
          type === ChangeSetType.UPDATE || type === ChangeSetType.UPDATE_EARLY ? held.get(entity) : undefined;
        for (const field of values?.keys() ?? []) {
          const { name } = this.propertyOf(field);
          if (meta.inheritanceType === 'tpt' && !meta.ownProps?.some((each) => each.name === name)) continue;
          values?.delete(field);
          if (name in payload) continue;
          (payload as Instance)[name] = instances.em.getComparator().prepareEntity(entity as Instance)[name];
          added.push([payload, name]);
        }
      }
      await send(changeSets);
      for (const [payload, name] of added) Reflect.deleteProperty(payload, name);
    });
  }

  /** After a flush, for its rows that were not updated after all. A trigger may have kept a deleted one. */
  async takeBack(instances: Instances, rows: readonly PlannedRow[]): Promise<void> {
    for (const row of rows) {
      for (const [field, value] of this.moved.get(row) ?? []) {
        const data = { [this.propertyOf(field).name]: this.plan.schema.field(field).toRuntime(value) };
        await instances.updateUnseen(field.entity, [row], data);
      }
      this.moved.delete(row);
    }
  }

  /** False where a check or the column's range leaves no room. The flush then meets the key as it is. */
  private async moveAside(instances: Instances, group: readonly Handover[]): Promise<boolean> {
    const [{ field, taken }] = group as [Handover];
    const inUse = [await this.highestStored(group), ...taken];
    const highest = inUse.flatMap(wholePart).reduce((a, b) => (a > b ? a : b), 0n);
    const lowest = group.flatMap((each) => wholePart(numberOf(each))).reduce((a, b) => (a < b ? a : b), highest);
    const hasFractions = field.type.kind === 'decimal' || field.type.kind === 'float';
    const offset = highest - lowest + (hasFractions ? 2n : 1n);

    const { name, fieldNames } = this.propertyOf(field);
    const data = { [name]: raw(`?? + ${offset}`, fieldNames) };
    const moved = group.map(({ row }) => row);
    try {
      await recoverably(instances.em, () => instances.updateUnseen(field.entity, moved, data));
      return true;
    } catch (error) {
      const isWaiting = error instanceof DeadlockException || error instanceof LockWaitTimeoutException;
      if (isWaiting || !(error instanceof DriverException)) throw error;
      return false;
    }
  }

  /** Among the rows that share the rest of the key with these. */
  private async highestStored(group: readonly Handover[]): Promise<unknown> {
    const [{ key, field }] = group as [Handover];
    const server = Object.fromEntries(key.members.map((_, index) => [index, group.map(({ held }) => held[index])]));
    const read = memoize(key, `highest ${field.name}`, () => highestOf(key.entity, key.members, field));
    const { data } = await this.plan.context.read(read, { visibility: 'all', server, forWrite: true });
    return (data as unknown[])[0];
  }

  private showTrueValues(instances: Instances, row: PlannedRow, values: ReadonlyMap<Field, unknown>): void {
    const instance = instances.of(row);
    for (const [field, value] of values) {
      const { name } = this.propertyOf(field);
      instance[name] = this.plan.schema.field(field).toRuntime(value);
      setInSnapshot(instances.em, instance, name, instances.em.getComparator().prepareEntity(instance)[name]);
    }
  }

  private propertyOf(field: Field): EntityProperty {
    return this.plan.schema.field(field).property as EntityProperty;
  }
}

function highestOf(entity: Entity, members: Handover['key']['members'], field: Field): Read {
  const row = rowOf(entity);
  const value = valueOf(field).of(row);
  const others = members.flatMap((each, index) => (each === field ? [] : [among(valueOf(each).of(row), `${index}`)]));
  return {
    rows: { row, steps: [] },
    shape: 'list',
    filter: allOf(others),
    sort: [{ value, descending: true, nullsFirst: false }],
    limit: { kind: 'constant', type: { kind: 'integer' }, value: 1 },
    output: { kind: 'value', value },
  };
}

function numberOf({ key, field, held }: Handover): unknown {
  return held[key.members.indexOf(field)];
}

/** Of a number in JSON form, and nothing for any other value. */
function wholePart(value: unknown): bigint[] {
  if (typeof value === 'number') return Number.isFinite(value) ? [BigInt(Math.trunc(value))] : [];
  const [digits] = (typeof value === 'string' && /^-?\d+/.exec(value)) || [];
  return digits ? [BigInt(digits)] : [];
}
