import type { ValueType } from '../../model/value-type.js';
import type { InputReference } from '../environment.js';
import type { CheckContext } from '../scope.js';
import { inferNumberType, inferType } from './infer.js';
import type { Operand } from './operand.js';
import { arrayOf, isNumeric, JSON_VALUE, NUMBER, widestNumber } from './types.js';

/** The type that an operand has on its own, if any. For an input, that makes the tree depend on its value's type. */
export function guess(operand: Operand, context: CheckContext): ValueType | undefined {
  switch (operand.kind) {
    case 'typed':
      return operand.expr.type;
    case 'literal':
      return operand.node.kind === 'temporal' ? { kind: operand.node.form } : inferType(operand.value);
    case 'input':
      return peekType(operand.reference, inferType, context);
    case 'json':
      return undefined;
    case 'list': {
      const item = guessShared(operand.items, context) ?? JSON_VALUE;
      return arrayOf(isNumeric(item) ? widestNumber(operand.items.map((each) => guessNumber(each, context))) : item);
    }
    case 'choice':
      return guessShared(operand.options, context);
  }
}

/** The type of the operand that is surest of its own. */
export function guessShared(operands: readonly Operand[], context: CheckContext): ValueType | undefined {
  for (const operand of operands.toSorted((a, b) => doubt(a) - doubt(b))) {
    const type = guess(operand, context);
    if (type) return type.kind === 'array' && operands.some((each) => each.kind === 'json') ? JSON_VALUE : type;
  }
  return undefined;
}

/** The type that an operand has where it must be a number. */
export function guessNumber(operand: Operand, context: CheckContext): ValueType {
  if (operand.kind === 'input') return peekType(operand.reference, inferNumberType, context) ?? NUMBER;
  const type = operand.kind === 'literal' ? inferNumberType(operand.value ?? 0) : guess(operand, context);
  return type && isNumeric(type) ? type : NUMBER;
}

function doubt(operand: Operand): number {
  if (operand.kind === 'typed') return 0;
  if (operand.kind === 'input') return 3;
  // A string may stand for a date, a uuid or a number.
  return operand.node.kind === 'string' ? 2 : 1;
}

function peekType(
  reference: InputReference,
  infer: (value: unknown) => ValueType | undefined,
  { environment }: CheckContext,
): ValueType | undefined {
  return infer(environment.inputs?.peek(reference, (value) => JSON.stringify(infer(value) ?? null)));
}
