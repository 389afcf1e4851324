import { type Entity, type Field, isA, type Member } from '#checker';
import { holdingProperty, mappingOf, type Schema, type UniqueKey } from '../../schema/schema.js';
import { storedType } from '../../sql/operand.js';
import { byId, findByIds, rowOf } from '../find/look-up.js';
import { valueOf } from '../find/terms.js';
import { idText } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';
import { derivedMembers } from './fill.js';
import type { FlushStep } from './flush-order.js';

/** A stored row gives up a unique key that another row takes no later than it is flushed itself. */
export interface Handover {
  readonly row: PlannedRow;
  readonly key: UniqueKey;
  /** The number in the key. */
  readonly field: Field;
  /** What the row holds now, for each member of the key. */
  readonly held: readonly unknown[];
  /** The numbers that the statement's rows are to have. */
  readonly taken: readonly unknown[];
  /** The first flush that needs the key free. */
  readonly step: number;
}

/** A part that only the flush will show, and so may be anything. */
const UNKNOWN = undefined;
const NUMBERS = ['integer', 'bigint', 'decimal', 'float'];

export async function handoversIn(plan: WritePlan, steps: readonly FlushStep[]): Promise<Handover[]> {
  const rows = steps.flatMap(({ creates, updates, deletes }) => [...creates, ...updates, ...deletes]);
  const entities = new Set(rows.map(({ entity }) => entity));
  const keys = new Set([...entities].flatMap((entity) => numberedKeys(plan.schema, entity)));
  if (keys.size === 0) return [];
  const stepOf = new Map(
    steps.flatMap(({ creates, updates, deletes }, index) =>
      [...creates, ...updates, ...deletes].map((row) => [row, index] as const),
    ),
  );
  const handovers: Handover[] = [];
  for (const key of keys) {
    const changing = rows.filter((row) => isA(row.entity, key.entity) && changesKey(plan.schema, row, key));
    handovers.push(...(await handoversOf(plan, key, changing, (row) => stepOf.get(row) as number)));
  }
  return handovers;
}

async function handoversOf(
  { schema, context }: WritePlan,
  key: UniqueKey,
  rows: readonly PlannedRow[],
  stepOf: (row: PlannedRow) => number,
): Promise<Handover[]> {
  const takers = rows.filter(({ change }) => change !== 'delete');
  const firstTaken = takers.reduce((first, row) => Math.min(first, stepOf(row)), Infinity);
  const givers = rows.filter((row) => !row.isNew && stepOf(row) >= firstTaken);
  if (givers.length === 0 || new Set([...takers, ...givers]).size < 2) return [];

  const search = { visibility: 'all', select: key.members.map(valueOf) } as const;
  const stored = byId(await findByIds(context, rowOf(key.entity), idsOf(givers), search));
  const heldBy = (row: PlannedRow): readonly unknown[] => (!row.isNew && stored.get(idText(row.id))?.values) || [];
  const wanted = new Map(takers.map((row) => [row, wantedBy(schema, row, key, heldBy(row))]));
  const takersOf = indexOf(wanted);

  const numbers = key.members.filter((member) => isNumber(schema, member));
  const field = numbers.find((each) => rows.some(({ fields }) => fields.has(each))) ?? (numbers.at(-1) as Field);
  const taken = Array.from(wanted.values(), (parts) => parts[key.members.indexOf(field)]);
  return givers.flatMap((row) => {
    const held = heldBy(row);
    // Nulls are distinct, and a row that keeps its key has nothing to give, unless it leaves a partial index.
    if (held.length === 0 || held.includes(null) || (!key.covers && idText(held) === idText(wanted.get(row))))
      return [];
    const step = takersOf(held).reduce(
      (first, each) => (each === row ? first : Math.min(first, stepOf(each))),
      Infinity,
    );
    return step <= stepOf(row) ? [{ row, key, field, held, taken, step }] : [];
  });
}

/** Finds the rows that may want a key. Text is compared without case, as some databases do. */
function indexOf(wanted: ReadonlyMap<PlannedRow, readonly unknown[]>): (key: readonly unknown[]) => PlannedRow[] {
  const patterns = Map.groupBy(wanted, ([, parts]) => parts.map((part) => part === UNKNOWN).join());
  const indexes = Array.from(patterns.values(), (group) => {
    const pattern = group[0]?.[1] ?? [];
    const text = (parts: readonly unknown[]): string =>
      idText(parts.filter((_, index) => pattern[index] !== UNKNOWN)).toLowerCase();
    return { text, rows: Map.groupBy(group, ([, parts]) => text(parts)) };
  });
  return (key) => indexes.flatMap(({ text, rows }) => rows.get(text(key)) ?? []).map(([row]) => row);
}

function wantedBy(schema: Schema, row: PlannedRow, { members }: UniqueKey, held: readonly unknown[]): unknown[] {
  const derived = derivedMembers(schema, row.entity, row.isNew);
  return members.map((member, index) => {
    if (derived.includes(member)) return UNKNOWN;
    if (member.kind === 'field') return row.fields.has(member) ? row.fields.get(member) : held[index];
    const target = row.references.get(holdingProperty(schema, member));
    return target === undefined ? held[index] : !target || target.isNew ? null : target.id;
  });
}

function changesKey(schema: Schema, row: PlannedRow, { members, covers }: UniqueKey): boolean {
  if (covers) return true;
  const isWritten = (member: Member): boolean =>
    member.kind === 'field' ? row.fields.has(member) : row.references.has(holdingProperty(schema, member));
  return row.change !== 'update' || members.some((each) => isWritten(each) || mappingOf(schema, each).derive?.onUpdate);
}

/** The database judges a deferred key on the end state by itself. */
function numberedKeys(schema: Schema, entity: Entity): readonly UniqueKey[] {
  return memoize(entity, 'numbered keys', () =>
    schema
      .uniqueKeys(entity)
      .filter(({ members, deferred }) => !deferred && members.some((each) => isNumber(schema, each))),
  );
}

function isNumber(schema: Schema, member: Member): member is Field {
  if (member.kind !== 'field' || member.primary || !NUMBERS.includes(storedType(member.type).kind)) return false;
  const { storage, property } = schema.field(member);
  return storage.kind === 'column' && !property?.generated && !property?.autoincrement && !property?.version;
}
