import type { syntax } from '#language';
import type { Expr, RowSet } from '../../tree/expr.js';
import type { ObjectOutput, Read } from '../../tree/read.js';
import { invalidQuery } from '../errors.js';
import { assertNoWindow } from '../expression/window.js';
import { both } from '../nodes.js';
import type { Scope, SelectionKeys } from '../scope.js';
import { groupScope, groupingOf } from './group.js';
import { checkPaging } from './paging.js';
import { checkSort, type RankedKey } from './sort.js';

/** A checked selection. */
export interface Selected {
  readonly output: ObjectOutput;
  readonly keys: SelectionKeys['values'];
  readonly ranked: readonly RankedKey[];
}

export type CheckSelection = (selections: readonly syntax.Selection[], scope: Scope) => Selected;

export interface ReadRequest {
  readonly rows: RowSet;
  readonly scope: Scope;
  /** What picks out one row. Without it the rows are a list. */
  readonly one?: 'target' | 'reference';
  /** A condition that comes before the client's filter. */
  readonly where?: Expr;
  readonly clauses: syntax.Clauses;
  /** Several where repeated items merge. */
  readonly selections: readonly syntax.Selection[];
}

/** Checks the clauses and the selection of a query or a nested relation. A reference leaves its ranks to its list. */
export function checkRead(request: ReadRequest, select: CheckSelection): { read: Read; ranked: readonly RankedKey[] } {
  const { rows, one, clauses, selections } = request;
  const isOne = one !== undefined || clauses.group?.keys.length === 0;
  assertClausesApply(request);
  const scope = { ...request.scope, single: isOne && (request.scope.parent?.single ?? !request.scope.parent) };
  const shown = clauses.group ? groupScope(clauses.group, selections, scope) : scope;
  const windows: Scope['windows'] = isOne ? undefined : new Map();
  const { output, keys: values, ranked } = select(selections, { ...shown, windows });

  const { context } = scope;
  const filterScope = clauses.group ? scope : { ...scope, keys: { values, first: false } };
  const filter = both(request.where, clauses.filter && context.condition(clauses.filter, filterScope));
  const keyed = { ...shown, keys: { values, first: true } };
  const having = clauses.group?.having && context.condition(clauses.group.having, keyed);
  const sort = one === 'reference' ? [] : checkSort(clauses.sort, ranked, keyed);
  for (const expr of [filter, having, ...sort.map(({ value }) => value)]) assertNoWindow(expr, windows);
  const group = clauses.group && shown.group && groupingOf(clauses.group, shown.group, having);
  const paging = checkPaging(clauses, { sort, output }, scope);
  const read: Read = {
    rows,
    shape: isOne ? 'one' : 'list',
    filter,
    group,
    sort: isOne ? [] : sort,
    windows: windows?.size ? [...windows.keys()] : undefined,
    ...paging,
    output,
  };
  return { read, ranked: one === 'reference' ? ranked : [] };
}

function assertClausesApply({ one, clauses }: ReadRequest): void {
  const { group, sort, limit, position, with: extras, ...others } = clauses;
  // A new clause does not compile until it is decided here whether it needs a list.
  others satisfies { [Key in keyof typeof others]: Key extends 'filter' ? unknown : never };
  const refuse = (clause: syntax.Node | undefined, reason: string, hint: string): void => {
    if (clause) throw invalidQuery(`This clause needs a list, but ${reason}.`, clause.span, hint);
  };
  if (one === 'reference') {
    refuse(group ?? sort ?? limit ?? position ?? extras, 'a reference gives one object', 'It takes a filter only.');
  } else if (one === 'target') {
    const cursor = position?.kind === 'after' || position?.kind === 'before' ? position : undefined;
    refuse(group ?? cursor ?? extras, 'a target gives one object', 'For a list, use a filter: | @id == ?id |.');
  } else if (group?.keys.length === 0) {
    refuse(limit ?? position ?? extras, '"group" without keys gives one object', 'Remove it, or add a key.');
  }
}
