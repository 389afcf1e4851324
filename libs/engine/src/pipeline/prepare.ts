import type { Read } from '#checker';
import { FcError, type syntax } from '#language';
import { mayBatch } from '../read/batch.js';
import { operandOf } from '../request/arguments.js';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import { check } from './check.js';
import type { ParsedScript } from './parse.js';
import type { ServedModel } from './served-model.js';

/** A request with all done that can be done before the database is asked. */
export interface PreparedRequest {
  readonly served: ServedModel;
  readonly script: ParsedScript;
  readonly state: RequestState;
  /** Set where the script is one query. A longer one is checked as it runs, since a statement can use an earlier result. */
  readonly onlyQuery?: PreparedQuery;
}

export interface PreparedQuery {
  /** Absent for a `@node` whose entity the caller does not have. */
  readonly read?: Read;
  /** Whether it may fetch a relation with a second statement. */
  readonly batches: boolean;
}

export function prepare(served: ServedModel, script: ParsedScript, state: RequestState): MaybePromise<PreparedRequest> {
  refuseShadowing(script, state);
  const [first, second] = script.statements;
  if (second || first?.kind !== 'query') return { served, script, state };
  return andThen(prepareQuery(served, state, script, first), (onlyQuery) => ({ served, script, state, onlyQuery }));
}

/** Checks a query, runs its guards and reads its arguments. */
export function prepareQuery(
  served: ServedModel,
  state: RequestState,
  script: ParsedScript,
  statement: syntax.Query,
): MaybePromise<PreparedQuery> {
  const checked = check(served, state, script, statement, (checker): PreparedQuery => {
    const [read] = checker.query(statement).reads;
    if (statement.binding && read && (read.group || !read.rows.row.entity.key)) {
      throw new FcError(
        'INVALID_QUERY',
        `This statement cannot be named "${statement.binding.text}", since its rows have no ids.`,
        {
          span: statement.binding.span,
        },
      );
    }
    return { read, batches: read !== undefined && mayBatch(served, read.output) };
  });
  return andThen(checked, ({ value, inputs }) => {
    // Every argument is read now, so that a wrong one is refused even where the rules fold its condition away.
    for (const input of inputs) operandOf(state, input);
    return value;
  });
}

function refuseShadowing({ bindings }: ParsedScript, { args }: RequestState): void {
  const name = bindings.find(({ text }) => Object.hasOwn(args, text));
  if (!name) return;
  throw new FcError('BAD_REQUEST', `"${name.text}" is both an argument and the name of a statement.`, {
    hint: 'Rename one of them.',
    span: name.span,
  });
}
