import type { ValueType } from '../../model/value-type.js';
import type { Expr } from '../../tree/expr.js';
import { partsOf } from '../../tree/visit.js';
import { describeType } from '../../values/describe-type.js';
import { invalidQuery, labelOf } from '../errors.js';
import { join, test } from '../nodes.js';
import type { CheckContext } from '../scope.js';
import { fit } from '../typing/fit.js';
import { guess, guessShared } from '../typing/guess.js';
import type { Operand } from '../typing/operand.js';
import { arrayOf, BOOLEAN, holdsEmbeddable, isTextual, JSON_VALUE, TEXT } from '../typing/types.js';

/** `contains` looks for a text in a text, for items in an array, or for JSON in JSON. */
export function checkContains(whole: Operand, part: Operand, context: CheckContext): Expr {
  const type = containerType(whole, part, context);
  const place = labelOf(whole.node);
  if (type.kind !== 'array' && type.kind !== 'json') {
    const [text, sought] = [fit(whole, TEXT, 'contains', context), fit(part, TEXT, place, context)];
    const inText = test('contains', [text, sought]);
    if (whole.kind !== 'json') return inText;
    // Only each row can say whether its JSON has a text or a list there.
    context.budget.spend({ nodes: sizeOf(text) + sizeOf(sought) }, part.node.span);
    const list = { ...whole.expr, type: arrayOf(TEXT) };
    return join('or', [inText, { kind: 'in', type: BOOLEAN, operand: sought, list }]);
  }
  assertContainer('contains', whole, type);
  const sought = type.kind === 'array' ? asList(part, context) : part;
  return test('includes', [fit(whole, type, 'contains', context), fit(sought, type, place, context)]);
}

export function checkSetTest(
  name: 'containedBy' | 'overlaps',
  left: Operand,
  right: Operand,
  context: CheckContext,
): Expr {
  const type = guessShared([left, right], context) ?? (name === 'overlaps' ? arrayOf(TEXT) : JSON_VALUE);
  assertContainer(name, left.kind !== 'typed' && right.kind === 'typed' ? right : left, type);
  return test(name, [fit(left, type, name, context), fit(right, type, labelOf(left.node), context)]);
}

function sizeOf(expr: Expr): number {
  return partsOf(expr).reduce((sum, part) => sum + sizeOf(part), 1);
}

function containerType(whole: Operand, part: Operand, context: CheckContext): ValueType {
  if (whole.kind === 'typed') return whole.expr.type;
  const sought = guess(part, context);
  if (whole.kind === 'json') return !sought || isTextual(sought) ? TEXT : JSON_VALUE;
  const own = guess(whole, context);
  // A list from outside may be empty or missing, so it is the other side that knows the type of the items.
  if (sought && (own ? own.kind === 'array' : !isTextual(sought))) {
    return sought.kind === 'array' || sought.kind === 'json' ? sought : arrayOf(sought);
  }
  return own ?? TEXT;
}

/** `contains(tags, "a")` is short for `contains(tags, ["a"])`. */
function asList(operand: Operand, context: CheckContext): Operand {
  const kind = guess(operand, context)?.kind;
  const isList = kind === undefined || kind === 'array' || kind === 'json';
  return isList ? operand : { kind: 'list', node: operand.node, items: [operand] };
}

function assertContainer(name: string, { node }: Operand, type: ValueType): void {
  const takesJson = name !== 'overlaps';
  if (type.kind === 'array' ? !holdsEmbeddable(type) : type.kind === 'json' && takesJson) return;
  const takes = `an array of values${takesJson ? ' or JSON' : ''}`;
  throw invalidQuery(`"${labelOf(node)}" is ${describeType(type)}, but "${name}" takes ${takes}.`, node.span);
}
