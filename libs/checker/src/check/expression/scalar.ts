import type { syntax } from '#language';
import type { ValueType } from '../../model/value-type.js';
import type { Call, Expr } from '../../tree/expr.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue } from '../errors.js';
import type { CheckContext } from '../scope.js';
import { fit, fitLiteral, fitNumber, recordInput, settle } from '../typing/fit.js';
import { guess } from '../typing/guess.js';
import type { Operand } from '../typing/operand.js';
import { INTEGER, isMoment, isNumeric, TEXT, widestNumber } from '../typing/types.js';

const DIGITS: ValueType = { kind: 'integer', min: -1000, max: 1000 };

export function checkConcat(parts: readonly Operand[], context: CheckContext): Expr {
  const args = parts.map((part) => {
    const own = guess(part, context);
    const printsAlike = own && (isNumeric(own) || isMoment(own) || own.kind === 'time');
    return fit(part, printsAlike ? own : TEXT, 'concat', context);
  });
  return { kind: 'call', type: TEXT, name: 'concat', args };
}

export function checkNumberFunction(
  name: Call['name'],
  number: Operand,
  digits: Operand | undefined,
  context: CheckContext,
): Expr {
  const value = fitNumber(number, name, context);
  const args = digits ? [value, checkDigits(digits, context)] : [value];
  return { kind: 'call', type: widestNumber([value.type]), name, args };
}

/** A choice between literals and arguments alone waits for its place to give it a type. */
export function checkChoice(
  node: syntax.Call,
  options: readonly Operand[],
  context: CheckContext,
  condition?: Expr,
): Operand {
  const choice: Operand = { kind: 'choice', node, condition, options };
  return options.some(({ kind }) => kind === 'typed') ? { kind: 'typed', node, expr: settle(choice, context) } : choice;
}

function checkDigits(digits: Operand, context: CheckContext): Expr {
  const { span } = digits.node;
  const decode = (value: unknown): unknown => {
    const read = readValue(DIGITS, value, 'stored', 0);
    if (!read.ok) throw invalidValue(`The digits for "round" ${read.fault}.`, span);
    return read.value;
  };
  if (digits.kind === 'literal')
    return fitLiteral({ ...digits, value: decode(digits.value) }, INTEGER, 'round', context);
  if (digits.kind === 'input') {
    return recordInput({ kind: 'input', type: INTEGER, place: 'round', decode, ...digits.reference }, context);
  }
  const value = fitNumber(digits, 'round', context);
  if (value.type.kind !== 'integer') throw invalidQuery('The digits for "round" must be an integer.', span);
  return value;
}
