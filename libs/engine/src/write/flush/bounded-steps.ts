import type { SqlEntityManager } from '@mikro-orm/sql';
import { type Entity, rootOf } from '#checker';
import { FcError } from '#language';
import { aroundStatements } from '../../compat/unit-of-work.js';
import { splitBySize } from '../../request/split-by-size.js';
import type { Schema } from '../../schema/schema.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { sizeOf } from '../value-size.js';
import { type FlushStep, needsNewRow } from './flush-order.js';

/** What one flush may load, and what one of its statements may have pasted into it. */
const LOADED_BYTES = 16 * 1024 * 1024;
const PASTED_BYTES = 2 * 1024 * 1024;

/** The heap for an entity with its snapshot and change set, and for each byte of its values. */
const BYTES_PER_ENTITY = 8_000;
const BYTES_PER_VALUE_BYTE = 5;

/** Splits a step whose stored rows are too large to be loaded at once. */
export function boundedSteps(plan: WritePlan, step: FlushStep): FlushStep[] {
  if (loadedBytes([...step.updates, ...step.deletes]) <= LOADED_BYTES) return [step];
  const [waiting, free] = [step.updates.filter(needsNewRow), step.updates.filter((row) => !needsNewRow(row))];
  const { layers, rest } = deleteOrder(plan.schema, step.deletes);
  const only = (part: Partial<FlushStep>): FlushStep => ({ creates: [], updates: [], deletes: [], ...part });
  const steps = [
    ...loadable(free).map((updates) => only({ updates })),
    only({ creates: step.creates, updates: waiting }),
    ...layers.flatMap(loadable).map((deletes) => only({ deletes })),
    only({ deletes: rest }),
  ];
  for (const rows of [waiting, rest])
    if (rows.length > 1 && loadedBytes(rows) > plan.context.limits.writeBytes) throw tooLarge();
  return steps.filter(({ creates, updates, deletes }) => creates.length + updates.length + deletes.length > 0);
}

export function loadable(rows: readonly PlannedRow[]): PlannedRow[][] {
  return splitBySize(rows, (row) => loadedBytes([row]), LOADED_BYTES);
}

/** About the heap that a flush of these rows takes. */
export function heapFor(rows: readonly PlannedRow[]): number {
  const written = rows.reduce((sum, { writtenBytes }) => sum + writtenBytes, 0);
  return rows.length * BYTES_PER_ENTITY + (written + loadedBytes(rows)) * BYTES_PER_VALUE_BYTE;
}

/** The ORM bounds a statement only by its number of rows. Gives the way to stop, where there is a need to split. */
export function splitLongStatements(em: SqlEntityManager, rows: readonly PlannedRow[]): (() => void) | false {
  if (rows.reduce((sum, { writtenBytes }) => sum + writtenBytes, 0) <= PASTED_BYTES) return false;
  return aroundStatements(em, async (changeSets, send) => {
    for (const some of splitBySize(changeSets, ({ payload }) => sizeOf({ ...payload }), PASTED_BYTES)) await send(some);
  });
}

function loadedBytes(rows: readonly PlannedRow[]): number {
  const sizeOfRow = ({ storedSize, fields }: PlannedRow): number =>
    storedSize ? storedSize.eager + ([...fields.keys()].some(({ lazy }) => lazy) ? storedSize.lazy : 0) : 0;
  return rows.reduce((sum, row) => sum + sizeOfRow(row), 0);
}

/** The rows of each layer are referred to by none that comes later. Only the ORM can order the `rest`. */
function deleteOrder(schema: Schema, deletes: readonly PlannedRow[]): { layers: PlannedRow[][]; rest: PlannedRow[] } {
  const left = Map.groupBy(deletes, ({ entity }) => rootOf(entity));
  const refersTo = (rows: readonly PlannedRow[], target: Entity): boolean =>
    [...new Set(rows.map(({ entity }) => schema.table(entity).meta))].some(({ relations }) =>
      relations.some(
        ({ owner, pivotTable, targetMeta, polymorphic }) =>
          owner && !pivotTable && (polymorphic || targetMeta?.root.class === schema.table(target).meta.class),
      ),
    );
  const layers: PlannedRow[][] = [];
  for (;;) {
    const free = [...left.keys()].find((entity) => ![...left.values()].some((rows) => refersTo(rows, entity)));
    if (!free) return { layers, rest: [...left.values()].flat() };
    layers.push(left.get(free) as PlannedRow[]);
    left.delete(free);
  }
}

function tooLarge(): FcError {
  return new FcError(
    'LIMIT_EXCEEDED',
    'The rows depend on one another, and are too large to be changed at once (limits.writeBytes).',
    {
      hint: 'Write them in several requests, or raise the option limits.writeBytes.',
    },
  );
}
