import type { ValueType } from '../../model/value-type.js';
import type { Constant, Expr, Input } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue, labelOf } from '../errors.js';
import type { CheckContext } from '../scope.js';
import { templateOf } from '../template.js';
import { guess, guessNumber } from './guess.js';
import type { ChoiceOperand, JsonOperand, ListOperand, LiteralOperand, Operand } from './operand.js';
import {
  areComparable,
  DATETIME,
  isMoment,
  isNumeric,
  isTextual,
  JSON_VALUE,
  NUMBER,
  TEXT,
  widestNumber,
  holdsEmbeddable,
} from './types.js';

/** Gives an operand the type that `place` takes, or one that compares with it. */
export function fit(operand: Operand, type: ValueType, place: string | undefined, context: CheckContext): Expr {
  switch (operand.kind) {
    case 'typed':
      if (areComparable(operand.expr.type, type)) return operand.expr;
      throw mismatch(operand, describeType(operand.expr.type), type, place);
    case 'literal':
      return fitLiteral(operand, type, place, context);
    case 'input':
      return recordInput({ kind: 'input', type, place, ...operand.reference }, context);
    case 'json':
      return fitJson(operand, type, place);
    case 'list':
      return fitList(operand, type, place, context);
    case 'choice':
      return fitChoice(operand, type, place, context);
  }
}

/** For a place that takes any type. */
export function settle(operand: Operand, context: CheckContext): Expr {
  if (operand.kind === 'typed') return operand.expr;
  return fit(operand, guess(operand, context) ?? JSON_VALUE, undefined, context);
}

/** The same, but for an embeddable, whose hidden fields would count too. */
export function settleWhole(operand: Operand, place: string, context: CheckContext): Expr {
  const value = settle(operand, context);
  if (!holdsEmbeddable(value.type)) return value;
  throw invalidQuery(
    `"${place}" cannot take "${labelOf(operand.node)}" as a whole.`,
    operand.node.span,
    'Name one of its fields.',
  );
}

export function fitNumber(operand: Operand, place: string | undefined, context: CheckContext): Expr {
  if (operand.kind !== 'typed' || isNumeric(operand.expr.type)) {
    return fit(operand, guessNumber(operand, context), place, context);
  }
  const message = `"${labelOf(operand.node)}" is ${describeType(operand.expr.type)}, but ${named(place)} takes a number.`;
  const joinsText = place === '+' && isTextual(operand.expr.type);
  throw invalidQuery(message, operand.node.span, joinsText ? 'Join texts with concat(a, b).' : undefined);
}

export function recordInput(input: Input, context: CheckContext): Input {
  const holes = input.template?.holes.map((hole): Input => ({ kind: 'input', type: JSON_VALUE, ...hole }));
  if (input.source === 'argument' || context.environment.audience === 'client')
    context.inputs.push(...(holes ?? [input]));
  return input;
}

export function fitLiteral(
  { node, value }: LiteralOperand,
  wanted: ValueType,
  place: string | undefined,
  context: CheckContext,
): Constant {
  const form = node.kind === 'temporal' ? node.form : undefined;
  const type = form === 'datetime' && wanted.kind === 'date' ? DATETIME : wanted;
  const subject = place === undefined ? 'This value' : `The value for "${place}"`;
  if (form && type.kind === 'text') throw invalidValue(`${subject} must be text.`, node.span, 'Put it in quotes.');
  const read = readValue(type, value, 'operand', context.environment.limits.nesting);
  if (!read.ok) throw invalidValue(`${subject} ${read.fault}.`, node.span, literalHint(node, type));
  return { kind: 'constant', type, value: read.value };
}

function literalHint({ kind }: LiteralOperand['node'], wanted: ValueType): string | undefined {
  if (wanted.kind === 'text' && (kind === 'number' || kind === 'boolean')) return 'Put it in quotes.';
  if (wanted.kind === 'boolean' && kind === 'map') return 'Write | a == 1 |, or send the object in "args": | ?where |.';
  if (wanted.kind !== 'array' || kind === 'list') return undefined;
  return 'A list takes square brackets. To look for one item in a list, write contains(tags, "x").';
}

function fitJson(operand: JsonOperand, type: ValueType, place: string | undefined): Expr {
  if (isNumeric(type)) return { ...operand.expr, type: NUMBER };
  if (isTextual(type)) return { ...operand.expr, type: TEXT };
  if (isMoment(type) || ['time', 'boolean', 'json'].includes(type.kind)) return { ...operand.expr, type };
  throw mismatch(operand, 'JSON', type, place);
}

function fitList(operand: ListOperand, type: ValueType, place: string | undefined, context: CheckContext): Expr {
  const { items, node } = operand;
  if (type.kind === 'json' || (type.kind === 'array' && type.item.kind === 'array')) {
    return recordInput({ kind: 'input', type, place, ...templateOf(node) }, context);
  }
  const types = type.kind === 'array' ? items.map(() => type.item) : type.kind === 'tuple' ? type.items : [];
  if (types.length !== items.length) throw mismatch(operand, `a list of ${items.length}`, type, place);
  return { kind: 'list', type, items: items.map((item, index) => fit(item, types[index] ?? type, place, context)) };
}

function fitChoice(operand: ChoiceOperand, wanted: ValueType, place: string | undefined, context: CheckContext): Expr {
  const { condition, options } = operand;
  const shared = options.some((option) => widensToText(option, wanted)) ? TEXT : wanted;
  const values = options.map((option) =>
    isNumeric(shared) ? fitNumber(option, place, context) : fit(option, shared, place, context),
  );
  const types = values.map((value) => value.type);
  const type = isNumeric(shared) ? widestNumber(types) : (types.find((each) => isWider(each, shared)) ?? shared);
  return { kind: 'call', type, name: condition ? 'if' : 'coalesce', args: condition ? [condition, ...values] : values };
}

/** `coalesce(mood, "unknown")` is text, though "unknown" is no mood. */
function widensToText(option: Operand, type: ValueType): boolean {
  if (!isTextual(type) || option.kind !== 'literal' || typeof option.value !== 'string') return false;
  return !readValue(type, option.value, 'operand', 0).ok;
}

function isWider(type: ValueType, than: ValueType): boolean {
  return type.kind !== than.kind && (type.kind === 'text' || type.kind === 'datetime');
}

function mismatch({ node }: Operand, actual: string, type: ValueType, place: string | undefined): Error {
  return invalidQuery(`"${labelOf(node)}" is ${actual}, but ${named(place)} takes ${describeType(type)}.`, node.span);
}

function named(place: string | undefined): string {
  return place === undefined ? 'this place' : `"${place}"`;
}
