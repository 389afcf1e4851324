import type { ValueType } from '../../model/value-type.js';
import type { Constant, Expr, Input } from '../../tree/expr.js';
import { Fault } from '../../values/fault.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue, labelOf } from '../errors.js';
import type { CheckContext } from '../scope.js';
import { fitLiteral, fitNumber, recordInput } from './fit.js';
import type { Operand } from './operand.js';
import { INTEGER } from './types.js';

/** A place whose value must be known before the statement runs. */
export interface GivenPlace {
  /** As a message names it: `the zone`. */
  readonly what: string;
  readonly function: string;
  readonly type: ValueType;
  /** Narrows the values of the type. Gives the value to use, or a `Fault`. */
  readonly read?: (value: unknown) => unknown;
}

/** A literal or an input. As elsewhere, a context value that does not fit is null. */
export function fitGiven(operand: Operand, place: GivenPlace, context: CheckContext): Constant | Input {
  const { type, read = (value) => value } = place;
  const { span } = operand.node;
  const label = labelOf(operand.node);
  const subject = `${place.what} of "${place.function}"`;
  const decode = (value: unknown): unknown => {
    const result = read(value);
    if (!(result instanceof Fault)) return result;
    if (operand.kind === 'input' && operand.reference.source === 'context') return null;
    throw invalidValue(
      `${operand.kind === 'input' ? 'The argument ' : ''}${label}, ${subject}, ${result.toString()}.`,
      span,
    );
  };
  if (operand.kind === 'literal')
    return fitLiteral({ ...operand, value: decode(operand.value) }, type, place.function, context);
  if (operand.kind === 'input')
    return recordInput({ kind: 'input', type, place: place.function, decode, ...operand.reference }, context);
  throw invalidQuery(`"${label}" cannot be ${subject}, which must be a literal or an argument.`, span);
}

/** Reads a whole number within these bounds. */
export function wholeNumber(min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER): (value: unknown) => unknown {
  return (value) => {
    const read = readValue({ kind: 'integer', min, max }, value, 'stored', 0);
    return read.ok ? read.value : new Fault(read.fault);
  };
}

/** An integer, whether it is given or computed. */
export function fitWhole(operand: Operand, place: Pick<GivenPlace, 'what' | 'function'>, context: CheckContext): Expr {
  if (operand.kind === 'literal' || operand.kind === 'input')
    return fitGiven(operand, { ...place, type: INTEGER, read: wholeNumber() }, context);
  const value = fitNumber(operand, place.function, context);
  if (value.type.kind === 'integer' || value.type.kind === 'bigint') return value;
  const message = `"${labelOf(operand.node)}" cannot be ${place.what} of "${place.function}", which must be an integer.`;
  throw invalidQuery(message, operand.node.span);
}
