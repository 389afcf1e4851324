import { type ChangeSet, ChangeSetType, type EntityMetadata } from '@mikro-orm/core';
import { aroundStatements } from '../../compat/unit-of-work.js';
import { recoverably } from '../../execute/savepoint.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instances } from './instances.js';

type Send = (changeSets: ChangeSet<object>[]) => Promise<void>;

/** A statement of the flush broke a constraint, and this row is the first that does. */
export class RowFailed extends Error {
  constructor(
    readonly row: PlannedRow,
    override readonly cause: unknown,
  ) {
    super('A row broke a constraint.');
  }
}

/**
 * A database does not say which row of a statement it refused. So a statement that fails is sent again in halves, which
 * runs no hook, until one row is left. The request is undone all the same. Gives the way to stop.
 */
export function nameFailedRows(plan: WritePlan, instances: Instances, rows: readonly PlannedRow[]): () => void {
  const { em } = instances;
  const { context } = plan;
  const rowOf = ({ entity }: ChangeSet<object>): PlannedRow | undefined =>
    rows.find((row) => instances.has(row) && instances.of(row) === entity);
  const isViolation = (error: unknown): boolean => error instanceof Error && Boolean(context.violationIn(error, false));

  return aroundStatements(em, async (changeSets, send) => {
    const [{ meta, type }] = changeSets as [ChangeSet<object>];
    // The savepoint costs a round trip, so it is set only where a constraint is known that a row could break.
    const needsSavepoint = context.dialect.abortsOnError === true && changeSets.length > 1;
    if (needsSavepoint && !mayBreak(meta, type)) return send(changeSets);
    const attempt: Send = needsSavepoint ? (some) => recoverably(em, () => send(some)) : send;

    const size = em.config.get('batchSize');
    for (let start = 0; start < changeSets.length; start += size) {
      const batch = changeSets.slice(start, start + size);
      try {
        await attempt(batch);
      } catch (error) {
        const [changeSet, cause] = isViolation(error) ? await firstFailure(batch, error, attempt) : [];
        const row = changeSet && isViolation(cause) ? rowOf(changeSet) : undefined;
        throw row ? new RowFailed(row, cause) : (cause ?? error);
      }
    }
  });
}

async function firstFailure(
  failed: ChangeSet<object>[],
  error: unknown,
  attempt: Send,
): Promise<[ChangeSet<object>?, unknown?]> {
  // Without batches, the ORM has stopped at the row.
  if (failed.length === 1 || failed[0]?.persisted) return [failed.find(({ persisted }) => !persisted), error];
  const middle = Math.ceil(failed.length / 2);
  for (const half of [failed.slice(0, middle), failed.slice(middle)]) {
    try {
      await attempt(half);
    } catch (cause) {
      return firstFailure(half, cause, attempt);
    }
  }
  return [];
}

function mayBreak(meta: EntityMetadata, type: ChangeSetType): boolean {
  if (type === ChangeSetType.DELETE || type === ChangeSetType.DELETE_EARLY)
    return meta.referencingProperties.length > 0;
  const hasGivenKey = type === ChangeSetType.CREATE && !meta.getPrimaryProps().some((each) => each.autoincrement);
  return hasGivenKey || [meta, meta.root].some((each) => each.hasUniqueProps || each.checks.length > 0);
}
