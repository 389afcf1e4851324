import type { Read } from '#checker';
import { FcError, type syntax } from '#language';
import { mayBatch } from '../read/batch.js';
import { operandOf } from '../request/arguments.js';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import { check } from './check.js';
import type { ParsedScript } from './parse.js';
import type { ServedModel } from './served-model.js';

export interface PreparedQuery {
  /** Absent for a `@node` whose entity the caller does not have. */
  readonly read?: Read;
  readonly batches: boolean;
}

/** All that can be said of a query before the database is asked. */
export function checkQuery(
  served: ServedModel,
  state: RequestState,
  script: ParsedScript,
  statement: syntax.Query,
): MaybePromise<PreparedQuery> {
  const checked = check(served, state, script, statement, (checker): PreparedQuery => {
    const [read] = checker.query(statement).reads;
    if (statement.binding && read && (read.group || !read.rows.row.entity.key)) {
      throw new FcError('INVALID_QUERY', `These rows have no ids for "${statement.binding.text}" to stand for.`, {
        span: statement.binding.span,
      });
    }
    return { read, batches: read !== undefined && mayBatch(served, read.output) };
  });
  return andThen(checked, ({ value, inputs }) => {
    // Every argument is read now, so that a wrong one is refused even where the rules fold its condition away.
    for (const input of inputs) operandOf(state, input);
    return value;
  });
}

/** What `name = query ...` binds. */
export function idsIn(data: unknown, read: Read | undefined): unknown {
  const idOf = (row: unknown): unknown => (row as { '@id': unknown } | null)?.['@id'] ?? null;
  if (read?.shape !== 'list') return idOf(data);
  return (Array.isArray(data) ? data : (data as { items: unknown[] }).items).map(idOf);
}
