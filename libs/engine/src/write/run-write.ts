import { type CheckedWrite, checkWrite, invalidData, type RowData, type StatementData } from '#checker';
import { FcError, type syntax } from '#language';
import type { RetryRequest } from '../execute/retry.js';
import { JsonResult } from '../request/json-result.js';
import { authorizeChanges } from './authorize/guards.js';
import { RuleAuthorizer } from './authorize/rules.js';
import { changesOf, type RowChange } from './changes.js';
import type { WriteContext } from './context.js';
import { conflict, forbidden } from './errors.js';
import { OldValues } from './find/old-values.js';
import { translateCommitError } from './flush/errors.js';
import { flushPlan } from './flush/flush-plan.js';
import { ChangeRecorder } from './listen/change-recorder.js';
import type { Assignment } from './plan/assignment.js';
import { prefetchTargets } from './plan/link-targets.js';
import { withLinkIds } from './plan/links-by-key.js';
import { findAndLock } from './plan/locks.js';
import { refuseEmptyOwners } from './plan/moves.js';
import { planCascades, planDeletes, planDropped } from './plan/plan-deletes.js';
import { planRows } from './plan/plan-rows.js';
import { matchUpserts, retryIfRaced } from './plan/plan-upsert.js';
import { WritePlan } from './plan/plan.js';
import { idsOf, type PlannedRow } from './plan/planned-row.js';
import { requestData } from './request-data.js';
import { idTrees, readReturning } from './results.js';
import { InvariantValidator } from './validate/invariants.js';
import { namedForCaller, type Omission, omissionsIn } from './validate/required.js';
import { LinkValidator } from './validate/validate-links.js';
import { validateValues } from './validate/validate-values.js';

export interface WriteResult {
  readonly answer: JsonResult;
  /** What `name =` binds: an id, or a list of them. */
  readonly ids: unknown;
  readonly changes: readonly RowChange[];
}

/** The state of one write statement. */
interface WriteRun {
  readonly statement: syntax.Write;
  readonly write: CheckedWrite;
  readonly plan: WritePlan;
  readonly rules: RuleAuthorizer;
  readonly links: LinkValidator;
}

const NO_DATA: StatementData = { rows: [], isList: false, faults: [], linkKeys: [] };

/** Runs a write in the request's transaction. Nothing is changed until the whole plan has passed rules and guards. */
export async function runWrite(statement: syntax.Write, context: WriteContext): Promise<WriteResult> {
  const write = await context.check(statement, (checker) => checkWrite(statement, checker));
  const data = statement.kind === 'delete' ? undefined : await requestData(statement, write, context);
  const isList = write.shape === 'list' || data?.isList === true;
  const plan = new WritePlan(context);
  const run: WriteRun = { statement, write, plan, rules: new RuleAuthorizer(plan), links: new LinkValidator(plan) };
  const returning = (rows: readonly PlannedRow[]): Promise<JsonResult> | undefined =>
    write.returning && readReturning(context, write, idsOf(rows), isList);

  const { rows, items } = await planData(run, data ?? NO_DATA);
  await run.rules.authorizeBefore();
  const recorder = new ChangeRecorder(plan);
  await validateValues(plan, run.links, items);
  let pending = await refuseFaults(plan, (row) => recorder.mayFill(row));
  await authorizeChanges(plan);

  const old = new OldValues(plan);
  await old.read();
  if (await recorder.beforeWrite()) pending = await refuseFaults(plan);
  const invariants = new InvariantValidator(plan);
  await invariants.lockReferenced();
  const before = write.verb === 'delete' ? await returning(rows) : undefined;
  await flush(run, pending);
  await run.rules.authorizeAfter(old);
  await run.links.validatePlan();
  await invariants.validate(old);
  if (plan.faults.length > 0) throw invalidData(plan.faults);
  await recorder.afterWrite();

  const answer = before ?? (await returning(rows)) ?? JsonResult.ofData(plainResult(run, rows, isList));
  return { answer, ids: isList ? idsOf(rows) : rows[0]?.id, changes: changesOf(plan) };
}

/** Plans the statement, and keeps the faults of its data that still count then. `items` is the data with every link's id. */
async function planData(
  run: WriteRun,
  data: StatementData,
): Promise<{ rows: readonly PlannedRow[]; items: readonly RowData[] }> {
  const { plan } = run;
  let items = data.rows;
  try {
    items = await withLinkIds(plan, items, data.linkKeys);
    const rows = await planStatement(run, items);
    const faults =
      rows.length > 0 ? plan.unchanged.faultsThatCount(data.faults) : plan.unchanged.certainFaults(data.faults);
    plan.faults = [...faults, ...plan.faults];
    return { rows, items };
  } catch (error) {
    plan.faults = [...plan.unchanged.certainFaults(data.faults), ...plan.faults];
    // A row may be missed only because a faulty value was left out.
    if (!(error instanceof FcError && error.code === 'NOT_FOUND' && plan.faults.length > 0)) throw error;
    await validateValues(plan, run.links, items);
    throw invalidData(plan.faults);
  }
}

/** Gives the rows that the statement itself is about. */
async function planStatement(run: WriteRun, data: readonly RowData[]): Promise<readonly PlannedRow[]> {
  const { write, plan } = run;
  const assign = async (assignments: readonly Assignment[]): Promise<PlannedRow[]> => {
    if (assignments.length > 0) await prefetchTargets(plan, data);
    await planRows(plan, assignments);
    if (plan.dropped.length > 0) await planDropped(plan);
    if (plan.pendingCascades.length + plan.orphans.length > 0) await planCascades(plan);
    refuseEmptyOwners(plan);
    return assignments.map(({ row }) => row);
  };
  switch (write.verb) {
    case 'create':
      if ((await plan.context.decide(write.entity, 'create')) === false) throw forbidden(write.entity, 'create');
      return assign(data.map((each) => ({ row: plan.create(each.entity, each), data: each })));
    case 'upsert':
      return assign(await matchUpserts(plan, write, data));
    case 'update':
      return assign((await lockTargetRows(run, 'update')).flatMap((row) => data.map((each) => ({ row, data: each }))));
    case 'delete': {
      const rows = await lockTargetRows(run, 'delete');
      await planDeletes(plan, rows);
      await planCascades(plan);
      return rows;
    }
  }
}

/** Locks the rows of an update or a delete. Rules are checked first, so a refusal hides a failed precondition. */
async function lockTargetRows(
  { statement, write, plan, rules }: WriteRun,
  action: 'update' | 'delete',
): Promise<readonly PlannedRow[]> {
  const { target, filter } = statement as syntax.Update | syntax.Delete;
  const { rows, precondition } = await findAndLock(plan, write, action, target?.span);
  if (action === 'update' || !precondition) {
    for (const row of rows) plan[action](row);
    await rules.authorizeBefore();
  }
  if (precondition) return rows;
  throw conflict(
    `The ${write.entity.name} does not meet the precondition`,
    { span: filter?.span },
    'Read it again: it may have changed.',
  );
}

/** Refuses the data with all of its faults. Gives the omissions that are left for listeners, constructors and hooks to fill. */
async function refuseFaults(plan: WritePlan, mayFill?: (row: PlannedRow) => boolean): Promise<readonly Omission[]> {
  const omissions = omissionsIn(plan);
  const certain = omissions.filter(
    ({ pending, row, member }) => !pending && (member === row.entity.parent || !mayFill?.(row)),
  );
  if (plan.faults.length + certain.length === 0) return omissions;
  throw invalidData([...plan.faults, ...(await namedForCaller(plan, certain))]);
}

async function flush({ write, plan }: WriteRun, pending: readonly Omission[]): Promise<void> {
  const orRetry = <T>(error: T): T | RetryRequest =>
    write.verb === 'upsert' ? retryIfRaced(plan, write, error) : error;
  plan.context.session.commitErrors?.push(async (error) => orRetry(await translateCommitError(plan, error)));
  try {
    await flushPlan(plan, pending);
  } catch (error) {
    throw orRetry(error);
  }
}

function plainResult({ write, plan }: WriteRun, rows: readonly PlannedRow[], isList: boolean): unknown {
  if (isList && (write.verb === 'update' || write.verb === 'delete')) return { count: rows.length };
  const results = write.verb === 'create' ? idTrees(plan, rows) : rows.map(({ id }) => ({ '@id': id }));
  return isList ? results : results[0];
}
