import type { Read } from '#checker';
import { FcError, type syntax } from '#language';
import { mayBatch } from '../read/batch.js';
import { operandOf } from '../request/arguments.js';
import { andThen, type Eventually } from '../request/maybe-promise.js';
import type { Facts } from '../request/state.js';
import { check } from './check.js';
import type { Script } from './parse.js';
import type { Stages } from './served-model.js';

export interface Query {
  /** Absent for a `@node` whose entity the caller does not have. */
  readonly read?: Read;
  readonly batches: boolean;
}

/** All that can be said of a query before the database is asked. */
export function checkQuery(stages: Stages, facts: Facts, script: Script, statement: syntax.Query): Eventually<Query> {
  const checked = check(stages, facts, script, statement, (checker): Query => {
    const [read] = checker.query(statement).reads;
    if (statement.binding && read && (read.group || !read.rows.row.entity.key)) {
      throw new FcError('INVALID_QUERY', `These rows have no ids for "${statement.binding.text}" to stand for.`, {
        span: statement.binding.span,
      });
    }
    return { read, batches: read !== undefined && mayBatch(stages, read.output) };
  });
  return andThen(checked, ({ value, inputs }) => {
    // Every argument is read now, so that a wrong one is refused even where the rules fold its condition away.
    for (const input of inputs) operandOf(facts, input);
    return value;
  });
}

/** What `name = query ...` binds. */
export function idsIn(data: unknown, read: Read | undefined): unknown {
  const idOf = (row: unknown): unknown => (row as { '@id': unknown } | null)?.['@id'] ?? null;
  if (read?.shape !== 'list') return idOf(data);
  return (Array.isArray(data) ? data : (data as { items: unknown[] }).items).map(idOf);
}
