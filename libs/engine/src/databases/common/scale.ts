import type { ValueType } from '#checker';
import type { Operation } from '../../sql/dialect.js';
import { isNullOperand, kindOf, storedType, type Bound, type Operand } from '../../sql/operand.js';

/*
 * In PostgreSQL each decimal value has a scale. Where it does not, the scale is worked out by the same rules as the
 * statement is compiled, and kept in the operand's type. An unknown scale shows no trailing zeros.
 */

export const MAX_SCALE = 30;

/** The digits after the point. Undefined where they depend on the row. */
export function scaleOf(type: ValueType): number | undefined {
  const stored = storedType(type);
  return stored.kind === 'decimal' ? stored.scale : stored.kind === 'float' || stored.kind === 'json' ? undefined : 0;
}

/** A given number has the scale that it was written with, whatever it is compared with. */
export function boundType(bound: Bound, type: ValueType): ValueType {
  return type.kind === 'decimal' ? { ...type, scale: boundScale(bound) } : type;
}

export function boundScale(bound: Bound): number {
  return Number(bound.trait?.((value) => String(fractionDigits(value))) ?? MAX_SCALE);
}

/** A formula's mapping has a scale of 0 when it says nothing. */
export function columnType(type: ValueType, sqlType: string | undefined): ValueType {
  return type.kind === 'decimal' && sqlType === undefined && !type.scale ? { ...type, scale: undefined } : type;
}

export function resultType(operation: Operation, args: readonly Operand[], type: ValueType): ValueType {
  if (type.kind !== 'decimal') return type;
  const scale = resultScale(operation, args);
  return { ...type, scale: scale === undefined ? undefined : Math.min(scale, MAX_SCALE) };
}

/** The second argument of `round`, where it is the same for every row. */
export function roundingDigits(digits: Operand | undefined): number | undefined {
  if (!digits) return 0;
  const text = digits.bound?.trait?.(String);
  return text === undefined ? undefined : Number(text);
}

function resultScale(operation: Operation, args: readonly Operand[]): number | undefined {
  if (operation === 'floor' || operation === 'ceil') return 0;
  if (operation === 'round') {
    const digits = roundingDigits(args[1]);
    return digits === undefined ? undefined : Math.max(digits, 0);
  }
  const scales = args
    .filter((arg) => !isNullOperand(arg))
    .map((arg) => (isFraction(arg) ? undefined : scaleOf(arg.type)));
  if (!scales.every((scale) => scale !== undefined)) return undefined;
  return operation === '*' ? scales.reduce((sum, scale) => sum + scale, 0) : Math.max(0, ...scales);
}

/** A whole number's place may be given a fraction. */
function isFraction(value: Operand): boolean {
  return value.bound?.width === 'any' && kindOf(value) !== 'decimal';
}

function fractionDigits(value: unknown): number {
  const [, fraction = '', exponent = '0'] = /^-?\d*(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(String(value)) ?? [];
  return Math.min(Math.max(fraction.length - Number(exponent), 0), MAX_SCALE);
}
