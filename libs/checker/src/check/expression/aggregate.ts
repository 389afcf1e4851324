import type { syntax } from '#language';
import type { FunctionsLike } from '../../functions/lookup.js';
import type { ValueType } from '../../model/value-type.js';
import type { Aggregate, AggregateName, Expr, Aggregation } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { Fault } from '../../values/fault.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, labelOf } from '../errors.js';
import { both, exists, isPresent, not } from '../nodes.js';
import { spendSteps, type CheckContext, type Scope } from '../scope.js';
import { fitNumber, settle, settleWhole } from '../typing/fit.js';
import { fitGiven } from '../typing/given.js';
import { operandOf, type Operand } from '../typing/operand.js';
import { FLOAT, INTEGER, isMoment, isNumeric, isTextual, sumType } from '../typing/types.js';
import { acrossGroup, forAnyOwner, owningGroup } from './across-group.js';
import { checkCollection, collect, leadingEntity, sourceOf } from './collection.js';
import { valueAt } from './route.js';

export type Quantifier = FunctionsLike<{ kind: 'quantifier' }>;
export type Arguments = readonly [syntax.Expression, ...syntax.Expression[]];
/** An aggregate of values. `label` is its name as it is written. */
export interface Measure {
  readonly name: Exclude<AggregateName, 'count'>;
  readonly label: string;
  readonly fraction?: Aggregate['fraction'];
}

const HAVING = 'A condition on groups goes in "having", not between the bars.';

export function checkQuantifier(name: Quantifier, [source, condition]: Arguments, scope: Scope): Expr {
  const group = owningGroup(source, scope);
  const { rows, where, scope: inner } = checkCollection(source, name, group?.rows ?? scope);
  const holds = optionalCondition(condition, inner);
  const own = exists(rows, both(where, holds && name === 'every' ? not(holds) : holds));
  const found = group ? forAnyOwner(own, group) : own;
  return name === 'some' ? found : not(found);
}

export function checkCount(node: syntax.Call, scope: Scope): Expr {
  const [first, condition] = node.args;
  const group = owningGroup(first, scope);
  if (first && group) return acrossGroup(first, group, () => countOf(first, condition, group.rows));
  const rows = groupedRows(first, scope);
  if (rows) {
    const where = both(first && counted(first, rows), optionalCondition(condition, rows));
    return { kind: 'groupAggregate', type: INTEGER, name: 'count', row: rows.row, where };
  }
  if (!first) {
    const hint =
      'Count a collection, as in count(tracks), or the rows themselves: Entity group { n: count() }. ' + HAVING;
    throw invalidQuery('count() without a collection needs "group".', node.span, hint);
  }
  return countOf(first, condition, scope);
}

function countOf(source: syntax.Expression, condition: syntax.Expression | undefined, scope: Scope): Aggregate {
  const collection = checkCollection(source, 'count', scope);
  const where = both(collection.where, optionalCondition(condition, collection.scope));
  return { kind: 'aggregate', type: INTEGER, name: 'count', rows: collection.rows, where };
}

export function checkMeasure(kind: Measure, args: Arguments, scope: Scope): Expr {
  const [first, second, third] = args;
  const group = owningGroup(first, scope);
  if (group) return acrossGroup(first, group, () => measureOf(kind, args, group.rows));
  const { context } = scope;
  const rows = groupedRows(first, scope);
  if (rows) {
    if (third) throw invalidQuery(`Over a group, "${kind.label}" takes a value and at most a condition.`, third.span);
    const measured = measure(kind, context.operand(first, rows), context);
    return { kind: 'groupAggregate', row: rows.row, ...measured, where: optionalCondition(second, rows) };
  }
  return measureOf(kind, args, scope);
}

export function checkPercentile([first, ...args]: Arguments, scope: Scope): Expr {
  const place = { what: 'the fraction', function: 'percentile', type: FLOAT, read: readFraction };
  const fraction = fitGiven(scope.context.operand(first, scope), place, scope.context);
  return checkMeasure({ name: 'percentile', label: 'percentile', fraction }, args as unknown as Arguments, scope);
}

export function checkMedian(args: Arguments, scope: Scope): Expr {
  const fraction = { kind: 'constant', type: FLOAT, value: 0.5 } as const;
  return checkMeasure({ name: 'percentile', label: 'median', fraction }, args, scope);
}

function readFraction(input: unknown): unknown {
  const read = readValue(FLOAT, input, 'operand', 0);
  const fraction = read.ok && read.value;
  return typeof fraction === 'number' && fraction >= 0 && fraction <= 1
    ? fraction
    : new Fault('must be a number from 0 to 1');
}

function measureOf(kind: Measure, [first, second, third]: Arguments, scope: Scope): Aggregate {
  const { context } = scope;
  if (!second) return shortMeasure(kind, first, scope);
  const collection = checkCollection(first, kind.label, scope);
  const measured = measure(kind, context.operand(second, collection.scope), context);
  const where = both(collection.where, optionalCondition(third, collection.scope));
  return { kind: 'aggregate', rows: collection.rows, ...measured, where };
}

/** `sum(invoices.total)`: the collection is the path up to its last to-many step. */
function shortMeasure(kind: Measure, node: syntax.Expression, scope: Scope): Aggregate {
  const start = kind.label === 'percentile' ? 'percentile(0.95, ' : `${kind.label}(`;
  const source = node.kind === 'path' ? sourceOf(node, scope) : undefined;
  if (!source || (source.origin && source.route.throughMany === 0)) {
    const hint = source
      ? `For all rows together, write: Entity group { x: ${start}${labelOf(node)}) }. ${HAVING}`
      : `Name the collection first: ${start}lines, unitPrice * quantity). Over the rows themselves, add "group".`;
    throw invalidQuery(`"${labelOf(node)}" is not a path through a collection.`, node.span, hint);
  }
  const { relations, throughMany, span } = source.route;
  const { rows, where, scope: inner } = collect(source, relations.slice(0, throughMany), scope);
  const steps = relations.slice(throughMany);
  spendSteps(inner, steps.length, steps.length, span);
  const value = operandOf(node, valueAt({ row: rows.row, steps }, source.route, scope.context));
  return { kind: 'aggregate', rows, ...measure(kind, value, scope.context), where };
}

/** The scope of the group's rows, unless the aggregate is over something else: an entity, or a path from `^`. */
function groupedRows(first: syntax.Expression | undefined, scope: Scope): Scope | undefined {
  const rows = scope.group?.rows;
  if (!rows || first?.kind !== 'path') return rows;
  return first.up > 0 || leadingEntity(first, scope) ? undefined : rows;
}

/** In a group, `count(x)` counts the rows where a condition holds or, as in SQL, where a value is not null. */
function counted(node: syntax.Expression, rows: Scope): Expr {
  if (node.kind === 'parameter') return rows.context.condition(node, rows);
  const value = settle(rows.context.operand(node, rows), rows.context);
  return value.type.kind === 'boolean' ? value : isPresent(value);
}

function measure({ name, label, fraction }: Measure, operand: Operand, context: CheckContext): Aggregation {
  if (name === 'countDistinct') return { name, type: INTEGER, value: settleWhole(operand, label, context) };
  if ((name !== 'min' && name !== 'max') || operand.kind === 'json') {
    const value = fitNumber(operand, label, context);
    return { name, type: name === 'avg' || fraction ? FLOAT : sumType(value.type), value, fraction };
  }
  const value = settle(operand, context);
  if (hasExtremes(value.type)) return { name, type: value.type, value };
  const message = `"${labelOf(operand.node)}" is ${describeType(value.type)}, but "${name}" takes numbers, text or times.`;
  throw invalidQuery(message, operand.node.span);
}

function hasExtremes(type: ValueType): boolean {
  if (type.kind === 'custom') return hasExtremes(type.stored);
  return isNumeric(type) || isTextual(type) || isMoment(type) || type.kind === 'time' || type.kind === 'interval';
}

function optionalCondition(node: syntax.Expression | undefined, scope: Scope): Expr | undefined {
  return node && scope.context.condition(node, scope);
}
