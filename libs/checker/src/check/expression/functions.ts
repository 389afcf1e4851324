import type { syntax } from '#language';
import type { AppFunction } from '../../model/model.js';
import type { ValueType } from '../../model/value-type.js';
import type { Expr, TextTest, ValueFunction } from '../../tree/expr.js';
import { labelOf } from '../errors.js';
import { test } from '../nodes.js';
import type { CheckContext, Scope } from '../scope.js';
import { fit } from '../typing/fit.js';
import { type Operand, operandOf } from '../typing/operand.js';
import { DATETIME, INTEGER, TEXT } from '../typing/types.js';
import { type Arguments, checkCount, checkMeasure, checkQuantifier } from './aggregate.js';
import { checkContains, checkKeyTest, checkSetTest } from './container.js';
import { quantified } from './path.js';
import { checkCan, checkChoice, checkConcat, checkNumberFunction } from './scalar.js';

export interface Signature {
  readonly name: string;
  /** The arguments as a hint shows them. */
  readonly usage: string;
  readonly arity: readonly [least: number, most: number];
  /** Is called only with a number of arguments that `arity` allows. */
  check(node: syntax.Call, scope: Scope): Operand;
}

const SIGNATURES: readonly Signature[] = [
  pairTest('contains', 'whole, part', checkContains),
  ...(['icontains', 'startsWith', 'endsWith'] as const).map(textTest),
  ...(['lower', 'upper', 'trim'] as const).map((name) => unary(name, TEXT, TEXT)),
  unary('length', TEXT, INTEGER),
  typed('concat', 'a, b, ...', [1, Infinity], (node, scope) => checkConcat(operands(node.args, scope), scope.context)),
  ...(['abs', 'floor', 'ceil'] as const).map((name) => numeric(name, 'number', 1)),
  numeric('round', 'number[, digits]', 2),
  ...(['year', 'month', 'day'] as const).map((name) => unary(name, DATETIME, INTEGER)),
  typed('now', '', [0, 0], () => ({ kind: 'call', type: DATETIME, name: 'now', args: [] })),
  ...(['containedBy', 'overlaps'] as const).map((name) =>
    pairTest(name, 'a, b', (a, b, context) => checkSetTest(name, a, b, context)),
  ),
  ...(['hasKey', 'hasAnyKey', 'hasAllKeys'] as const).map((name) =>
    pairTest(name, name === 'hasKey' ? 'json, key' : 'json, keys', (a, b, context) =>
      checkKeyTest(name, a, b, context),
    ),
  ),
  {
    name: 'coalesce',
    usage: 'a, b, ...',
    arity: [1, Infinity],
    check: (node, scope) => checkChoice(node, operands(node.args, scope), scope.context),
  },
  { name: 'if', usage: 'condition, a, b', arity: [3, 3], check: checkIf },
  ...(['some', 'none'] as const).map((name) =>
    typed(name, 'collection[, condition]', [1, 2], (node, scope) => checkQuantifier(name, argumentsOf(node), scope)),
  ),
  typed('every', 'collection, condition', [2, 2], (node, scope) => checkQuantifier('every', argumentsOf(node), scope)),
  typed('count', 'collection[, condition]', [0, 2], checkCount),
  ...(['sum', 'avg', 'min', 'max'] as const).map((name) =>
    typed(name, 'collection, value[, condition]', [1, 3], (node, scope) =>
      checkMeasure(name, argumentsOf(node), scope),
    ),
  ),
  typed('can', 'update', [1, 1], (node, scope) => checkCan(argumentsOf(node)[0], scope)),
];

/** The language's own functions, by their lower-case name. */
export const FUNCTIONS: ReadonlyMap<string, Signature> = new Map(
  SIGNATURES.map((signature) => [signature.name.toLowerCase(), signature]),
);

export function signatureOf(definition: AppFunction): Signature {
  const { name, args: types, returns: type } = definition;
  const usage = types.map(({ kind }) => kind).join(', ');
  return typed(name, usage, [types.length, types.length], (node, scope) => {
    const call = (inner: Scope): Expr => {
      const args = operands(node.args, inner).map((arg, index) => fit(arg, types[index] ?? TEXT, name, inner.context));
      return { kind: 'appCall', type, function: definition, args };
    };
    return type.kind === 'boolean' ? quantified(scope, call) : call(scope);
  });
}

function typed(
  name: string,
  usage: string,
  arity: Signature['arity'],
  check: (node: syntax.Call, scope: Scope) => Expr,
): Signature {
  return { name, usage, arity, check: (node, scope) => operandOf(node, check(node, scope)) };
}

function unary(name: ValueFunction, takes: ValueType, type: ValueType): Signature {
  return typed(name, takes.kind, [1, 1], (node, scope) => {
    const args = operands(node.args, scope).map((arg) => fit(arg, takes, name, scope.context));
    return { kind: 'call', type, name, args };
  });
}

function numeric(name: ValueFunction, usage: string, most: number): Signature {
  return typed(name, usage, [1, most], (node, scope) => {
    const [number, digits] = operands(node.args, scope) as [Operand, Operand?];
    return checkNumberFunction(name, number, digits, scope.context);
  });
}

function pairTest(
  name: string,
  usage: string,
  check: (a: Operand, b: Operand, context: CheckContext) => Expr,
): Signature {
  return typed(name, usage, [2, 2], (node, scope) =>
    quantified(scope, (inner) => check(...(operands(node.args, inner) as [Operand, Operand]), inner.context)),
  );
}

function textTest(name: TextTest): Signature {
  return pairTest(name, 'text, part', (text, part, context) =>
    test(name, [fit(text, TEXT, name, context), fit(part, TEXT, labelOf(text.node), context)]),
  );
}

function checkIf(node: syntax.Call, scope: Scope): Operand {
  const [first, ...options] = argumentsOf(node);
  const condition = scope.context.condition(first, scope);
  return checkChoice(node, operands(options, scope), scope.context, condition);
}

function operands(nodes: readonly syntax.Expression[], scope: Scope): Operand[] {
  return nodes.map((node) => scope.context.operand(node, scope));
}

function argumentsOf(node: syntax.Call): Arguments {
  return node.args as Arguments;
}
