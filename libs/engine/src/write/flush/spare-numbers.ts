import {
  type ChangeSet,
  ChangeSetType,
  DeadlockException,
  DriverException,
  type EntityMetadata,
  type EntityProperty,
  LockWaitTimeoutException,
  raw,
} from '@mikro-orm/core';
import type { Entity, Field, Read } from '#checker';
import { aroundStatements, setInSnapshot } from '../../compat/unit-of-work.js';
import { recoverably } from '../../execute/savepoint.js';
import { storedType } from '../../sql/operand.js';
import { rowOf } from '../find/look-up.js';
import { allOf, among, valueOf } from '../find/terms.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instance, Instances } from './instances.js';
import type { Handover } from './key-handovers.js';

/** What a row truly holds, and what was added to that in its column. */
interface Spare {
  readonly value: unknown;
  readonly offset: bigint;
}

/**
 * A database tests a unique key row by row. So a row whose key another one takes first gets a spare number, above all
 * that are in use, until its own update. That goes past the unit of work, and as late as it can, after the hooks.
 */
export class SpareNumbers {
  /** The names of the properties that need no other help from the ORM. */
  readonly properties: ReadonlySet<string>;
  private readonly spares = new Map<PlannedRow, Map<Field, Spare>>();

  constructor(
    private readonly plan: WritePlan,
    private waiting: readonly Handover[],
  ) {
    this.properties = new Set(waiting.map(({ field }) => this.propertyOf(field).name));
  }

  /** For rows that got theirs in an earlier flush, and have just been loaded. */
  hideIn(instances: Instances, loaded: ReadonlySet<PlannedRow>): void {
    for (const [row, spares] of this.spares) {
      for (const [field, { value }] of loaded.has(row) ? spares : [])
        this.show(instances, instances.of(row), field, value);
    }
  }

  /** Gives and takes spare numbers along with the statements of a flush. Gives the way to stop. */
  during(instances: Instances, step: number, rows: readonly PlannedRow[]): (() => void) | undefined {
    if (this.waiting.length + this.spares.size === 0) return undefined;
    const stored = new Map<object, PlannedRow>(rows.filter((row) => !row.isNew).map((row) => [instances.of(row), row]));
    return aroundStatements(instances.em, async (changeSets, send) => {
      const [{ meta, type }] = changeSets as [ChangeSet<object>];
      if (type === ChangeSetType.DELETE || type === ChangeSetType.DELETE_EARLY) return send(changeSets);
      await this.give(instances, step, meta.root);
      const added = changeSets.map((each) => this.overwrite(instances, each, stored.get(each.entity)));
      await send(changeSets);
      changeSets.forEach(({ payload }, index) =>
        added[index]?.forEach((name) => Reflect.deleteProperty(payload, name)),
      );
    });
  }

  /** After a flush, for its rows that were not updated after all. A trigger may have kept a deleted one. */
  async takeBack(instances: Instances, rows: readonly PlannedRow[]): Promise<void> {
    if (this.waiting.length + this.spares.size === 0) return;
    for (const row of rows) {
      for (const [field, { value }] of this.spares.get(row) ?? []) {
        const data = { [this.propertyOf(field).name]: this.plan.schema.field(field).toRuntime(value) };
        await instances.updateUnseen(field.entity, [row], data);
      }
      this.spares.delete(row);
    }
    const flushed = new Set(rows);
    this.waiting = this.waiting.filter(({ row }) => !flushed.has(row));
  }

  private async give(instances: Instances, step: number, table: EntityMetadata): Promise<void> {
    const isDue = (each: Handover): boolean => each.step <= step && instances.metaOf(each.key.entity).root === table;
    const due = this.waiting.filter(isDue);
    this.waiting = this.waiting.filter((each) => !isDue(each));
    for (const all of Map.groupBy(due, ({ key }) => key).values()) {
      const group = all.filter(({ row, field }) => !this.spares.get(row)?.has(field));
      const offset = group.length > 0 ? await this.moveAside(instances, group) : undefined;
      if (offset === undefined) continue;
      for (const each of group) {
        const spares = this.spares.get(each.row) ?? new Map<Field, Spare>();
        this.spares.set(each.row, spares.set(each.field, { value: numberOf(each), offset }));
      }
    }
  }

  /** The update writes the number even if only another part of the key changes. Gives the names that it has added. */
  private overwrite(instances: Instances, { entity, meta, payload }: ChangeSet<object>, row?: PlannedRow): string[] {
    const spares = row && this.spares.get(row);
    return [...(spares ?? [])].flatMap(([field, { value, offset }]) => {
      const { name } = this.propertyOf(field);
      if (meta.inheritanceType === 'tpt' && !meta.ownProps?.some((each) => each.name === name)) return [];
      spares?.delete(field);
      // A hook's query may have brought the spare number into the entity.
      const [held] = wholePart(instances.em.getComparator().prepareEntity(entity as Instance)[name]);
      const isSpare = !row?.fields.has(field) && held === (this.inColumn(field, value)[0] ?? 0n) + offset;
      if (name in payload && !isSpare) return [];
      (payload as Instance)[name] = this.show(instances, entity as Instance, field, value);
      return [name];
    });
  }

  /** Gives what it added. Nothing where a check or the column's range leaves no room: the flush then meets the key as it is. */
  private async moveAside(instances: Instances, group: readonly Handover[]): Promise<bigint | undefined> {
    const [{ field, taken }] = group as [Handover];
    const inUse = [await this.highestStored(group), ...taken, ...this.plan.rows.map(({ fields }) => fields.get(field))];
    const highest = inUse.flatMap((each) => this.inColumn(field, each)).reduce((a, b) => (a > b ? a : b), 0n);
    const lowest = group
      .flatMap((each) => this.inColumn(field, numberOf(each)))
      .reduce((a, b) => (a < b ? a : b), highest);
    const isWhole = ['integer', 'bigint'].includes(storedType(field.type).kind);
    const offset = highest - lowest + (isWhole ? 1n : 2n);

    const { name, fieldNames } = this.propertyOf(field);
    const data = { [name]: raw(`?? + ${offset}`, fieldNames) };
    const moved = group.map(({ row }) => row);
    try {
      await recoverably(instances.em, () => instances.updateUnseen(field.entity, moved, data));
      return offset;
    } catch (error) {
      const isWaiting = error instanceof DeadlockException || error instanceof LockWaitTimeoutException;
      if (isWaiting || !(error instanceof DriverException)) throw error;
      return undefined;
    }
  }

  /** Among the rows that share the rest of the key with these, unless the number is in another key too. */
  private async highestStored(group: readonly Handover[]): Promise<unknown> {
    const { schema, context } = this.plan;
    const [{ key, field }] = group as [Handover];
    const isShared = schema.uniqueKeys(key.entity).some((other) => other !== key && other.members.includes(field));
    const server = Object.fromEntries(key.members.map((_, index) => [index, group.map(({ held }) => held[index])]));
    const read = memoize(key, `highest ${field.name}`, () => highestOf(key.entity, isShared ? [] : key.members, field));
    const { data } = await context.read(read, { visibility: 'all', server, forWrite: true });
    return (data as unknown[])[0];
  }

  /** Puts the true value in an entity and its snapshot, and gives it as the ORM would write it. */
  private show({ em }: Instances, instance: Instance, field: Field, value: unknown): unknown {
    const { name } = this.propertyOf(field);
    instance[name] = this.plan.schema.field(field).toRuntime(value);
    const written = em.getComparator().prepareEntity(instance)[name];
    setInSnapshot(em, instance, name, written);
    return written;
  }

  /** The whole part of what the column holds for a value in JSON form. A custom type may have other units. */
  private inColumn(field: Field, value: unknown): bigint[] {
    const { customType } = this.propertyOf(field);
    if (!customType || value == null) return wholePart(value);
    const runtime = this.plan.schema.field(field).toRuntime(value);
    return wholePart(customType.convertToDatabaseValue(runtime, this.plan.context.session.em.getPlatform()));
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

/** Nothing for what is not a number. */
function wholePart(value: unknown): bigint[] {
  if (typeof value === 'number') return Number.isFinite(value) ? [BigInt(Math.trunc(value))] : [];
  const [digits] = /^-?\d+/.exec(String(value)) ?? [];
  return digits ? [BigInt(digits)] : [];
}
