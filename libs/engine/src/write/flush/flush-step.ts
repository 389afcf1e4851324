import { TransactionContext } from '@mikro-orm/core';
import { invalidData } from '#checker';
import { cancelOrphanRemovals, forgetDeletedAtOnce } from '../../compat/unit-of-work.js';
import { raisingVersions } from '../../compat/version-updates.js';
import { flushLeftovers } from '../../execute/pending-changes.js';
import { notFound } from '../errors.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { type MissingValue, namedForCaller } from '../validate/required.js';
import { batchUniqueUpdates } from './batch-unique-updates.js';
import { splitLongStatements } from './bounded-steps.js';
import { breakCycles } from './break-cycles.js';
import { build, derive, derivedMembers, patchFields, releaseMoved, setRelations } from './fill.js';
import { type FlushStep, needsNewVersion } from './flush-order.js';
import { Instances } from './instances.js';
import { nameFailedRows } from './name-failed-row.js';
import { type FlushRecord, recordFlush } from './record-flush.js';
import { refuseCertainCreates } from './refuse-creates.js';
import { checkSharedColumns } from './shared-columns.js';
import type { SpareNumbers } from './spare-numbers.js';
import type { FlushVerifier } from './verify-flush.js';

const FEW_ROWS = 100;

interface Flush {
  readonly plan: WritePlan;
  readonly instances: Instances;
  readonly verifier: FlushVerifier;
  readonly spares: SpareNumbers;
}

/** Loads the rows of one step, changes them and flushes. */
export async function flushStep(flush: Flush, { creates, updates, deletes }: FlushStep, index: number): Promise<void> {
  const { plan, instances, verifier, spares } = flush;
  const loaded = new Set(await instances.load([...updates, ...deletes, ...targetsToLoad([...creates, ...updates])]));
  const gone = updates.find((row) => !loaded.has(row));
  if (gone) throw notFound(gone.entity, gone.id, gone.place);

  const present = deletes.filter((row) => loaded.has(row));
  await breakCycles(instances, plan.context.dialect, present);
  for (const row of present.length > 0 ? plan.rows : [])
    if (row.movedFrom?.change === 'delete' && loaded.has(row.movedFrom)) releaseMoved(instances, row, row.movedFrom);
  spares.hideIn(instances, loaded);

  let waiting = [...creates, ...updates];
  do {
    const later = waitingForKeys(waiting);
    const ready = waiting.filter((row) => !later.has(row));
    await apply(plan, instances, ready);
    await refuseCertainCreates(plan, instances, ready);
    if (later.size === 0) for (const row of present) instances.em.remove(instances.of(row));
    const rows = later.size === 0 ? [...ready, ...deletes] : ready;
    const record = await flushRows(flush, rows, index);
    verifier.compare(instances, rows, record);
    await spares.takeBack(instances, rows);
    for (const row of ready) if (row.isNew) row.id = instances.idOf(row.entity, instances.of(row));
    waiting = [...later];
  } while (waiting.length > 0);
  await instances.release();
}

async function flushRows(
  { plan, instances, spares }: Flush,
  rows: readonly PlannedRow[],
  step: number,
): Promise<FlushRecord> {
  const { em } = instances;
  // Whatever goes along with a changed reference is in the plan, and has met its rules there.
  cancelOrphanRemovals(em);
  const updates = rows.filter(({ change }) => change === 'update');
  const raised = updates.filter((row) => needsNewVersion(plan.schema, row)).map((row) => instances.of(row));
  const stops = [
    updates.length > 1 && batchUniqueUpdates(instances, updates, spares.properties),
    rows.some(({ place }) => place.path) && nameFailedRows(plan, instances, rows),
    spares.during(instances, step, rows),
    splitLongStatements(em, rows),
    rows.filter(({ change }) => change === 'delete').length > FEW_ROWS && forgetDeletedAtOnce(em),
  ];
  try {
    return await raisingVersions(em, raised, () => recordFlush(em));
  } finally {
    for (const stop of stops.toReversed()) if (stop) stop();
  }
}

async function apply(plan: WritePlan, instances: Instances, rows: readonly PlannedRow[]): Promise<void> {
  const gaps: MissingValue[] = [];
  for (const row of rows) {
    if (row.isNew) build(instances, row);
    else gaps.push(...patchFields(instances, row));
  }
  if (gaps.length > 0) throw invalidData(await namedForCaller(plan, gaps));
  for (const row of rows) setRelations(instances, row);
  await deriveAll(plan, instances, rows);
  for (const row of rows) {
    checkSharedColumns(instances, row);
    if (row.isNew) instances.em.persist(instances.of(row));
  }
}

/** Meanwhile the app's injected manager is a fork, since a flush of the request's own would write half-made rows. */
async function deriveAll(
  { schema, context }: WritePlan,
  instances: Instances,
  all: readonly PlannedRow[],
): Promise<void> {
  const rows = all.filter((row) => derivedMembers(schema, row.entity, row.isNew).length > 0);
  if (rows.length === 0) return;
  const { em } = Instances.apart(schema, context.session);
  await TransactionContext.create(em, async () => {
    for (const row of rows) await derive(instances, row, context.caller.context);
    await flushLeftovers(em);
  });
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
