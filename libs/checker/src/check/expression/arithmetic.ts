import type { syntax } from '#language';
import type { ValueType } from '../../model/value-type.js';
import type { Expr, Arithmetic } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { readDuration } from '../../values/duration.js';
import { invalidQuery, labelOf } from '../errors.js';
import type { CheckContext, Scope } from '../scope.js';
import { fit, fitNumber } from '../typing/fit.js';
import { fitGiven, fitWhole } from '../typing/given.js';
import { guess } from '../typing/guess.js';
import type { Operand } from '../typing/operand.js';
import { DATETIME, FLOAT, INTERVAL, isMoment, isNumeric, widestNumber } from '../typing/types.js';

export function checkArithmetic(node: syntax.Arithmetic, scope: Scope): Expr {
  const { context } = scope;
  const { operator } = node;
  const first = context.operand(node.left, { ...scope, term: { node: node.left } });
  const movesDate = (operator === '+' || operator === '-') && timeType(first, context) === DATETIME;
  const second = context.operand(node.right, { ...scope, term: { node: node.right, movesDate } });
  const term = scope.term?.node === node ? scope.term : undefined;
  const multiple = operator === '*' ? checkMultiple(first, second, term?.movesDate, context) : undefined;
  if (multiple && !term) throw strayMultiple(node);
  if (multiple) return multiple;
  const timed = operator === '+' || operator === '-' ? timeTypes(node, first, second, context) : undefined;
  const left = timed ? fit(first, timed[0], operator, context) : fitNumber(first, operator, context);
  const right = timed ? fit(second, timed[1], operator, context) : fitNumber(second, operator, context);
  const numeric = operator === '/' ? FLOAT : widestNumber([left.type, right.type]);
  const type = timed ? (timed.includes(DATETIME) ? DATETIME : INTERVAL) : numeric;
  if (type === INTERVAL && [left, right].some(isMultiple)) throw strayMultiple(node);
  return { kind: 'arithmetic', type, operator, left, right };
}

export function checkNegate(node: syntax.Negate, scope: Scope): Expr {
  const { context } = scope;
  const given = context.operand(node.operand, scope);
  if (timeType(given, context) === INTERVAL) {
    throw invalidQuery('A duration cannot have a "-" before it.', node.span, 'Subtract it: now() - #P3D.');
  }
  if (given.kind === 'typed' && !isNumeric(given.expr.type)) {
    const label = labelOf(node.operand);
    const message = `"${label}" is ${describeType(given.expr.type)}, but "-" takes a number.`;
    throw invalidQuery(message, node.operand.span, `To sort downwards, write ${label} desc.`);
  }
  const operand = fitNumber(given, '-', context);
  return { kind: 'call', type: widestNumber([operand.type]), name: 'negate', args: [operand] };
}

/** A given duration times an integer, with the duration on the left. Undefined where neither side is a duration. */
function checkMultiple(
  first: Operand,
  second: Operand,
  movesDate: boolean | undefined,
  context: CheckContext,
): Expr | undefined {
  // An argument does not tell that it is one where it is null, or where a text is checked without its arguments.
  const duration =
    [first, second].find((side) => isDuration(side, context)) ??
    [second, first].find((side) => movesDate && side.kind === 'input');
  if (!duration) return undefined;
  const count = duration === first ? second : first;
  const right = fitWhole(count, { what: 'the factor', function: '*' }, context);
  const inner = duration.kind === 'typed' ? duration.expr : undefined;
  if (inner && isMultiple(inner)) {
    const type = widestNumber([inner.right.type, right.type]);
    return { ...inner, right: { kind: 'arithmetic', type, operator: '*', left: inner.right, right } };
  }
  const left = fitGiven(duration, { what: 'the duration', function: '*', type: INTERVAL }, context);
  return { kind: 'arithmetic', type: INTERVAL, operator: '*', left, right };
}

function isMultiple(expr: Expr): expr is Arithmetic {
  return expr.kind === 'arithmetic' && expr.operator === '*' && expr.type.kind === 'interval';
}

/** Only PostgreSQL has a value for it. */
function strayMultiple({ span }: syntax.Expression): Error {
  return invalidQuery('A multiple of a duration can only move a date.', span, 'For example: start + nights * #P1D.');
}

function isDuration(operand: Operand, context: CheckContext): boolean {
  if (operand.kind !== 'input') return timeType(operand, context) === INTERVAL;
  const fits = (value: unknown): boolean => readDuration(value) !== undefined;
  return fits(context.environment.inputs?.peek(operand.reference, (value) => String(fits(value))));
}

/** The types of both sides where either is a moment or a duration. */
function timeTypes(
  node: syntax.Arithmetic,
  first: Operand,
  second: Operand,
  context: CheckContext,
): readonly [ValueType, ValueType] | undefined {
  const [left, right] = [first, second].map((operand) => timeType(operand, context));
  if (!left && !right) return undefined;
  if (right !== DATETIME) return left === INTERVAL && !right ? [INTERVAL, INTERVAL] : [left ?? DATETIME, INTERVAL];
  if (left !== DATETIME && node.operator === '+') return [INTERVAL, DATETIME];
  const hint =
    'Write daysBetween(from, to) or secondsBetween(from, to), or move one of them and compare: end > start + #P3D.';
  throw invalidQuery('Only a duration can be added to a date or taken from it.', node.span, hint);
}

function timeType(operand: Operand, context: CheckContext): ValueType | undefined {
  const type = operand.kind === 'input' ? undefined : guess(operand, context);
  if (type?.kind === 'interval') return INTERVAL;
  return type && isMoment(type) ? DATETIME : undefined;
}
