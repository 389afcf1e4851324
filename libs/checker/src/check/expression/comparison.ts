import type { syntax } from '#language';
import type { ValueType } from '../../model/value-type.js';
import type { CompareOperator, Expr } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue, labelOf } from '../errors.js';
import { compare, not, test } from '../nodes.js';
import type { CheckContext, Scope } from '../scope.js';
import { fit } from '../typing/fit.js';
import { guess, guessShared } from '../typing/guess.js';
import type { Operand } from '../typing/operand.js';
import { areComparable, arrayOf, BOOLEAN, holdsEmbeddable, JSON_VALUE, TEXT } from '../typing/types.js';
import { matchGid } from './global-id.js';
import { quantified } from './path.js';

export type Test = syntax.Comparison | syntax.In | syntax.Between | syntax.Like;

/** A negation goes around the whole test, so through a collection it means "for no row". */
export function checkTest(node: Test, scope: Scope): Expr {
  const positive = quantified(scope, (inner) => positiveTest(node, inner));
  return (node.kind === 'comparison' ? node.operator === '!=' : node.negated) ? not(positive) : positive;
}

function positiveTest(node: Test, scope: Scope): Expr {
  const { context } = scope;
  const operand = (each: syntax.Expression): Operand => context.operand(each, scope);
  switch (node.kind) {
    case 'comparison':
      return comparison(
        node.operator === '!=' ? '==' : node.operator,
        operand(node.left),
        operand(node.right),
        context,
      );
    case 'between': {
      const [subject, cost] = context.budget.measure(() => operand(node.operand));
      context.budget.spend({ nodes: cost.nodes }, node.span);
      const low = comparison('>=', subject, operand(node.low), context);
      const high = comparison('<=', subject, operand(node.high), context);
      return { kind: 'and', type: low.type, operands: [low, high], between: true };
    }
    case 'like': {
      const name = node.ignoreCase ? 'ilike' : 'like';
      const subject = fit(operand(node.operand), TEXT, name, context);
      return test(name, [subject, fit(operand(node.pattern), TEXT, labelOf(node.operand), context)]);
    }
    case 'in':
      return membership(operand(node.operand), node.list, scope);
  }
}

function comparison(operator: CompareOperator, left: Operand, right: Operand, context: CheckContext): Expr {
  const byKey = operator === '==' && (gidTest(left, right, false, context) ?? gidTest(right, left, false, context));
  if (byKey) return byKey;
  const type = guessShared([left, right], context) ?? JSON_VALUE;
  const testsNull = operator === '==' && (left.node.kind === 'null' || right.node.kind === 'null');
  if (!testsNull) assertComparable(left, right, type);
  if (!testsNull) assertIsId(left, right, type, context);
  const side = (operand: Operand, other: Operand): Expr =>
    operand.kind === 'typed' ? operand.expr : fit(operand, type, placeBeside(other), context);
  return compare(operator, side(left, right), side(right, left));
}

function membership(subject: Operand, node: syntax.Expression, scope: Scope): Expr {
  const { context } = scope;
  const list = context.operand(node, scope);
  if (list.kind === 'typed' && list.expr.type.kind !== 'array' && isCrossing(list.expr, scope)) {
    return comparison('==', subject, list, context);
  }
  const byKey = gidTest(subject, list, true, context);
  if (byKey) return byKey;
  if (list.kind === 'json') {
    const hint = `Use contains(${labelOf(node)}, [value]).`;
    throw invalidQuery(`"${labelOf(node)}" is JSON, but "in" takes a list.`, node.span, hint);
  }
  const type = subject.kind === 'typed' ? subject.expr.type : itemType(subject, list, context);
  assertWhole(subject, type);
  const operand = fit(subject, type, placeBeside(list), context);
  return { kind: 'in', type: BOOLEAN, operand, list: fit(list, arrayOf(type), placeBeside(subject), context) };
}

function itemType(subject: Operand, list: Operand, context: CheckContext): ValueType {
  const isEmpty = list.node.kind === 'list' && list.node.items.every((item) => item.kind === 'null');
  const isSent = list.kind === 'input' && subject.kind === 'literal';
  const own = isEmpty || isSent ? guess(subject, context) : undefined;
  const listed = own ? undefined : guess(list, context);
  return own ?? (listed?.kind === 'array' ? listed.item : (guess(subject, context) ?? JSON_VALUE));
}

/** `1 in tracks` asks whether some track is 1. */
function isCrossing(value: Expr, { crossings }: Scope): boolean {
  return 'of' in value && [...(crossings?.values() ?? [])].some(({ row }) => row === value.of.row);
}

function gidTest(subject: Operand, given: Operand, many: boolean, context: CheckContext): Expr | undefined {
  if (subject.kind !== 'typed' || subject.expr.kind !== 'gid') return undefined;
  // A missing context value must stay null, and without arguments there is only their type to tell.
  const isSent = given.kind === 'input' && given.reference.source === 'argument' && context.environment.inputs;
  return isSent || given.kind === 'literal' ? matchGid(subject.expr.of, given, many, context) : undefined;
}

function assertComparable(left: Operand, right: Operand, type: ValueType): void {
  assertWhole(left.kind === 'typed' ? left : right, type);
  if (left.kind !== 'typed' || right.kind !== 'typed' || areComparable(left.expr.type, right.expr.type)) return;
  const [a, b] = [left, right].map(({ node, expr }) => `"${labelOf(node)}" (${describeType(expr.type)})`);
  throw invalidQuery(`${a} cannot be compared with ${b}.`, { start: left.node.span.start, end: right.node.span.end });
}

/** `artist == "Queen"` is a slip for `artist.name == "Queen"`, which the key's type alone would not explain. */
function assertIsId(subject: Operand, given: Operand, type: ValueType, { environment }: CheckContext): void {
  if (subject.kind !== 'typed' || subject.expr.kind !== 'id' || given.kind !== 'literal') return;
  const label = labelOf(subject.node);
  const read = readValue(type, given.value, 'operand', environment.limits.nesting);
  if (read.ok || label.endsWith('@id')) return;
  const hint = `A relation compares as its id. For one of its fields, write a path such as ${label}.name.`;
  throw invalidValue(`The value for "${label}" ${read.fault}.`, given.node.span, hint);
}

function assertWhole({ node }: Operand, type: ValueType): void {
  if (!holdsEmbeddable(type)) return;
  const hint = type.kind === 'embeddable' ? 'Compare its fields one by one.' : undefined;
  throw invalidQuery(`"${labelOf(node)}" can be compared with the literal null only.`, node.span, hint);
}

function placeBeside(other: Operand): string | undefined {
  return other.kind === 'literal' || other.kind === 'list' ? undefined : labelOf(other.node);
}
