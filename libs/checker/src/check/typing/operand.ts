import type { syntax } from '#language';
import type { Expr, JsonPath } from '../../tree/expr.js';
import type { InputReference } from '../environment.js';

/** An expression whose names are resolved. All but `typed` still wait for their place to give them a type. */
export type Operand = TypedOperand | LiteralOperand | InputOperand | JsonOperand | ListOperand | ChoiceOperand;

interface Written {
  readonly node: syntax.Expression;
}

export interface TypedOperand extends Written {
  readonly kind: 'typed';
  readonly expr: Expr;
}

export interface LiteralOperand extends Written {
  readonly kind: 'literal';
  readonly value: unknown;
}

export interface InputOperand extends Written {
  readonly kind: 'input';
  readonly reference: InputReference;
}

export interface JsonOperand extends Written {
  readonly kind: 'json';
  readonly expr: JsonPath;
}

/** A list whose items are not all literals. */
export interface ListOperand extends Written {
  readonly kind: 'list';
  readonly items: readonly Operand[];
}

/** `if`, which has a condition, or `coalesce`. */
export interface ChoiceOperand extends Written {
  readonly kind: 'choice';
  readonly condition?: Expr;
  readonly options: readonly Operand[];
}

export function operandOf(node: syntax.Expression, expr: Expr): Operand {
  return expr.kind === 'jsonPath' ? { kind: 'json', node, expr } : { kind: 'typed', node, expr };
}

export function referenceTo(node: syntax.Parameter | syntax.ContextValue): InputReference {
  const { name, span } = node;
  if (node.kind === 'context' || node.context) return { source: 'context', name, span };
  return { source: 'argument', name, span, ...(node.path && { path: node.path }) };
}
