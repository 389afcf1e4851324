import type { syntax } from '#language';
import type { Relation } from '../../model/model.js';
import type { Aggregate, AggregateName, Expr } from '../../tree/expr.js';
import { partsOf } from '../../tree/visit.js';
import { dotted, invalidQuery } from '../errors.js';
import { both, compare, isPresent, readsRow } from '../nodes.js';
import type { Group, Scope } from '../scope.js';
import { FLOAT, INTEGER, sumType } from '../typing/types.js';
import { leadingEntity } from './collection.js';
import { follow } from './route.js';

/*
 * In a group, `sum(invoices.total)` is over the invoices of all the group's rows. It is worked out for each row, and
 * the results are put together.
 */

/** The scope's group, where `node` is a path from its rows through a collection. */
export function owningGroup(node: syntax.Expression | undefined, scope: Scope): Group | undefined {
  const { group } = scope;
  if (!group || node?.kind !== 'path' || node.up > 0 || leadingEntity(node, scope)) return undefined;
  return follow(group.rows.entity, node, group.rows).throughMany > 0 ? group : undefined;
}

/** Whether the condition holds for any row of the group. */
export function forAnyOwner(where: Expr, { rows: { row } }: Group): Expr {
  const count: Expr = { kind: 'groupAggregate', type: INTEGER, name: 'count', row, where };
  return compare('>', count, { kind: 'constant', type: INTEGER, value: '0' });
}

/** `check` gives the aggregate for one row of the group. */
export function acrossGroup(path: syntax.Expression, group: Group, check: () => Aggregate): Expr {
  const owners = group.rows;
  const { budget } = owners.context;
  const [each, cost] = budget.measure(check);
  const over = (name: AggregateName, value: Aggregate): Expr => {
    return { kind: 'groupAggregate', type: value.type, name, row: owners.row, value };
  };
  if (each.name === 'min' || each.name === 'max') return over(each.name, each);
  if (isSameForAll(each, group)) return over('max', each);
  if (each.name !== 'countDistinct' && !each.rows.steps.every(hasOneWayBack)) throw sharedRows(each, path);
  if (each.name === 'countDistinct' || each.name === 'percentile') return { ...each, kind: 'pooledAggregate' };
  if (each.name !== 'avg' || !each.value) return over('sum', each);

  budget.spend(cost, path.span);
  const { rows, value, where } = each;
  const sum: Aggregate = { ...each, name: 'sum', type: sumType(value.type) };
  const count: Aggregate = {
    kind: 'aggregate',
    name: 'count',
    type: INTEGER,
    rows,
    where: both(where, isPresent(value)),
  };
  return { kind: 'arithmetic', type: FLOAT, operator: '/', left: over('sum', sum), right: over('sum', count) };
}

/** As `count(customer.invoices)` is, in a group by `customer`. */
function isSameForAll(each: Aggregate, { keys, rows: { row } }: Group): boolean {
  const startsPath = (key: Expr): boolean =>
    key.kind === 'id' && key.of.row === row && key.of.steps.every((step, index) => step === each.rows.steps[index]);
  return keys.some(startsPath) && !partsOf(each).some((part) => readsRow(part, row));
}

function hasOneWayBack({ role, inverse }: Relation): boolean {
  return role === 'owned' || inverse?.many === false;
}

/** A collection holds each row once, which a sum of the rows' own results would not. */
function sharedRows({ name, rows }: Aggregate, node: syntax.Expression): Error {
  const path = node.kind === 'path' ? dotted(node.steps.slice(0, rows.steps.length)) : '';
  const message = `Several rows of a group can lead to the same row of "${path}", so "${name}" would count it more than once.`;
  const hint =
    `To take each once, query ${rows.row.entity.name} and group that. ` +
    `To use each row's own result, nest two aggregates, as in sum(count(${path})).`;
  return invalidQuery(message, node.span, hint);
}
