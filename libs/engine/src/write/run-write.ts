import { checkWrite, invalidData, type CheckedWrite, type RowData } from '#checker';
import { FcError, type syntax } from '#language';
import { Answer } from '../request/json-result.js';
import { authorizeChanges } from './authorize/guards.js';
import { Rules } from './authorize/rules.js';
import type { Execution } from './execution.js';
import { flushPlan } from './flush/flush-plan.js';
import type { Assignment } from './plan/assignment.js';
import { prefetchTargets } from './plan/link-targets.js';
import { locate } from './plan/locks.js';
import { Plan } from './plan/plan.js';
import { planCascades, planDeletes } from './plan/plan-deletes.js';
import { planRows } from './plan/plan-rows.js';
import { matchUpserts, retryIfRaced } from './plan/plan-upsert.js';
import { idsOf, type PlannedRow } from './plan/planned-row.js';
import { conflict, forbidden } from './refusals.js';
import { requestData } from './request-data.js';
import { idTrees, readReturning } from './results.js';
import { omissionsIn, type Omission } from './validate/required.js';
import { validateValues } from './validate/validate-values.js';

export interface WriteResult {
  readonly answer: Answer;
  /** What `name =` binds: an id, or a list of them. */
  readonly ids: unknown;
}

/** One statement on its way. */
interface Run {
  readonly statement: syntax.Write;
  readonly write: CheckedWrite;
  readonly plan: Plan;
  readonly rules: Rules;
}

/** Runs a write in the request's transaction. Nothing is changed until the whole plan has passed rules and guards. */
export async function runWrite(statement: syntax.Write, execution: Execution): Promise<WriteResult> {
  const write = await execution.check(statement, (checker) => checkWrite(statement, checker));
  const data = statement.kind === 'delete' ? undefined : await requestData(statement, write, execution);
  const isList = write.shape === 'list' || data?.isList === true;
  const plan = new Plan(execution);
  const run: Run = { statement, write, plan, rules: new Rules(plan) };
  const returning = (rows: readonly PlannedRow[]): Promise<Answer> | undefined =>
    write.returning && readReturning(execution, write, idsOf(rows), isList);

  for (const fault of data?.faults ?? []) plan.faults.push(fault);
  const rows = await planStatement(run, data?.rows ?? []);
  await run.rules.holdBefore();
  const pending = await validate(plan, data?.rows ?? []);
  await authorizeChanges(plan);
  const before = write.verb === 'delete' ? await returning(rows) : undefined;
  await flush(run, pending);
  await run.rules.holdAfter();

  const answer = before ?? (await returning(rows)) ?? Answer.ofData(plainResult(run, rows, isList));
  return { answer, ids: isList ? idsOf(rows) : rows[0]?.id };
}

/** Gives the rows that the statement itself is about. */
async function planStatement(run: Run, data: readonly RowData[]): Promise<readonly PlannedRow[]> {
  const { write, plan } = run;
  const assign = async (assignments: readonly Assignment[]): Promise<PlannedRow[]> => {
    if (assignments.length > 0) await prefetchTargets(plan, data);
    await planRows(plan, assignments);
    if (plan.unfollowed.length + plan.orphans.length > 0) await planCascades(plan);
    return assignments.map(({ row }) => row);
  };
  try {
    switch (write.verb) {
      case 'create':
        if ((await plan.execution.verdict(write.entity, 'create')) === false) throw forbidden(write.entity, 'create');
        return await assign(data.map((each) => ({ row: plan.create(each.entity, each), data: each })));
      case 'upsert':
        return await assign(await matchUpserts(plan, write, data));
      case 'update':
        return await assign(
          (await claimRows(run, 'update')).flatMap((row) => data.map((each) => ({ row, data: each }))),
        );
      case 'delete': {
        const rows = await claimRows(run, 'delete');
        await planDeletes(plan, rows);
        await planCascades(plan);
        return rows;
      }
    }
  } catch (error) {
    // A row may be missed only because a faulty value was left out.
    if (!(error instanceof FcError && error.code === 'NOT_FOUND' && plan.faults.length > 0)) throw error;
    await validateValues(plan, data);
    throw invalidData(plan.faults);
  }
}

/** Locks the rows of an update or a delete. Their rules have their say before the precondition and the data do. */
async function claimRows(
  { statement, write, plan, rules }: Run,
  action: 'update' | 'delete',
): Promise<readonly PlannedRow[]> {
  const { target, filter } = statement as syntax.Update | syntax.Delete;
  const { rows, precondition } = await locate(plan, write, action, target?.span);
  if (action === 'update' || !precondition) {
    for (const row of rows) plan[action](row);
    await rules.holdBefore();
  }
  if (precondition) return rows;
  throw conflict(
    `The ${write.entity.name} does not meet the precondition`,
    { span: filter?.span },
    'Read it again: it may have changed.',
  );
}

/** Refuses the data with all of its faults. Gives the omissions that are left for constructors and hooks to fill. */
async function validate(plan: Plan, data: readonly RowData[]): Promise<readonly Omission[]> {
  await validateValues(plan, data);
  const omissions = omissionsIn(plan);
  if (plan.faults.length === 0 && omissions.every(({ pending }) => pending)) return omissions;
  throw invalidData([...plan.faults, ...omissions]);
}

async function flush({ write, plan }: Run, pending: readonly Omission[]): Promise<void> {
  try {
    await flushPlan(plan, pending);
  } catch (error) {
    throw write.verb === 'upsert' ? retryIfRaced(plan, write, error) : error;
  }
}

function plainResult({ write, plan }: Run, rows: readonly PlannedRow[], isList: boolean): unknown {
  if (isList && (write.verb === 'update' || write.verb === 'delete')) return { count: rows.length };
  const results = write.verb === 'create' ? idTrees(plan, rows) : rows.map(({ id }) => ({ '@id': id }));
  return isList ? results : results[0];
}
