import { invalidData } from '#checker';
import { keepingStoredValues } from '../../compat/stored-values.js';
import { cancelOrphanRemovals } from '../../compat/unit-of-work.js';
import { notFound } from '../errors.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { type MissingValue, namedForCaller, type Omission } from '../validate/required.js';
import { batchUniqueUpdates } from './batch-unique-updates.js';
import { breakCycles } from './break-cycles.js';
import { translateFlushError } from './errors.js';
import { build, derive, patchFields, setRelations } from './fill.js';
import { type FlushStep, flushStepsOf, needsNewVersion } from './flush-order.js';
import { Instances } from './instances.js';
import { raiseVersion } from './raise-version.js';
import { recordFlush } from './record-flush.js';
import { removeLinks } from './remove-links.js';
import { checkSharedColumns } from './shared-columns.js';
import { FlushVerifier } from './verify-flush.js';

/** Carries the plan out through MikroORM's unit of work. `pending` is what constructors and hooks have to fill in. */
export function flushPlan(plan: WritePlan, pending: readonly Omission[]): Promise<void> {
  return keepingStoredValues(plan.context.session.em, () => flushSteps(plan, pending));
}

async function flushSteps(plan: WritePlan, pending: readonly Omission[]): Promise<void> {
  await removeLinks(plan);
  const verifier = new FlushVerifier(plan);
  for (const step of flushStepsOf(plan)) {
    const instances = new Instances(plan.schema, plan.context.session);
    try {
      await flushStep(plan, instances, step, verifier);
    } catch (error) {
      const unfilled = pending.filter(
        ({ row, pending: name }) => !instances.has(row) || instances.of(row)[name as string] == null,
      );
      throw await translateFlushError(plan, error, step.creates.length > 0 ? unfilled : []);
    }
  }
  await verifier.confirm();
}

async function flushStep(
  plan: WritePlan,
  instances: Instances,
  { creates, updates, deletes }: FlushStep,
  verifier: FlushVerifier,
): Promise<void> {
  const loaded = new Set(await instances.load([...updates, ...deletes, ...targetsToLoad([...creates, ...updates])]));
  const gone = updates.find((row) => !loaded.has(row));
  if (gone) throw notFound(gone.entity, gone.id, gone.place);

  await breakCycles(
    instances,
    plan.context.dialect,
    deletes.filter((row) => loaded.has(row)),
  );
  if (updates.length > 1) batchUniqueUpdates(instances, updates);

  let waiting = [...creates, ...updates];
  do {
    const later = waitingForKeys(waiting);
    const ready = waiting.filter((row) => !later.has(row));
    await apply(plan, instances, ready);
    if (later.size === 0) for (const row of deletes) if (loaded.has(row)) instances.em.remove(instances.of(row));
    // Whatever goes along with a changed reference is in the plan, and has met its rules there.
    cancelOrphanRemovals(instances.em);
    verifier.compare(instances, later.size === 0 ? [...ready, ...deletes] : ready, await recordFlush(instances.em));
    for (const row of ready) if (row.isNew) row.id = instances.idOf(row.entity, instances.of(row));
    waiting = [...later];
  } while (waiting.length > 0);
}

async function apply(plan: WritePlan, instances: Instances, rows: readonly PlannedRow[]): Promise<void> {
  const { schema, context } = plan;
  const gaps: MissingValue[] = [];
  for (const row of rows) {
    if (row.isNew) build(instances, row);
    else gaps.push(...patchFields(instances, row));
  }
  if (gaps.length > 0) throw invalidData(await namedForCaller(plan, gaps));
  for (const row of rows) setRelations(instances, row);
  for (const row of rows) await derive(instances, row, context.caller.context);
  for (const row of rows) {
    checkSharedColumns(instances, row);
    if (row.isNew) instances.em.persist(instances.of(row));
    else if (needsNewVersion(schema, row)) await raiseVersion(instances, row);
  }
}

/** A foreign key to another column than the primary key takes its value from the loaded target. */
function targetsToLoad(rows: readonly PlannedRow[]): PlannedRow[] {
  return rows.flatMap(({ references }) =>
    [...references].flatMap(([{ targetKey }, target]) => (targetKey && target && !target.isNew ? [target] : [])),
  );
}

/**
 * Under `mapToPk` a reference holds a key, which a new row has only once it is flushed. And under table-per-type
 * inheritance, one flush may insert a row before the subclass's table has the row that it refers to.
 */
function waitingForKeys(rows: readonly PlannedRow[]): Set<PlannedRow> {
  const unflushed = new Set(rows.filter((row) => row.isNew));
  const waiting = new Set<PlannedRow>();
  const waits = ({ references }: PlannedRow): boolean =>
    [...references].some(
      ([{ mapToPk, targetMeta }, target]) =>
        target && (waiting.has(target) || ((mapToPk || targetMeta?.tptParent) && unflushed.has(target))),
    );
  for (let size = -1; size !== waiting.size;) {
    size = waiting.size;
    for (const row of rows) if (waits(row)) waiting.add(row);
  }
  // New rows that wait for one another cannot be helped, and the flush says what is missing.
  return waiting.size < rows.length ? waiting : new Set();
}
