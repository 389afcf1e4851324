import type { syntax } from '#language';
import { definitionOf, type FunctionName, type FunctionsLike } from '../../functions/lookup.js';
import type { AppFunction } from '../../model/model.js';
import type { ValueType } from '../../model/value-type.js';
import type { Call, Expr } from '../../tree/expr.js';
import { labelOf } from '../errors.js';
import type { CheckContext, Scope } from '../scope.js';
import { fit } from '../typing/fit.js';
import { operandOf, type Operand } from '../typing/operand.js';
import { TEXT } from '../typing/types.js';
import {
  checkCount,
  checkMeasure,
  checkQuantifier,
  type Arguments,
  type Quantifier,
  checkMedian,
  checkPercentile,
  type Measure,
} from './aggregate.js';
import { checkChanged } from './changed.js';
import { checkContains, checkSetTest } from './container.js';
import { pathOfCall } from './deep.js';
import { checkMerge } from './merge.js';
import { quantified } from './path.js';
import { checkCan, checkCanWrite } from './permission.js';
import { checkChoice, checkConcat, checkNumberFunction } from './scalar.js';
import { checkSearch, checkSubstring } from './text.js';
import { checkStartOf, checkToday, checkZoned } from './time.js';
import { checkWindow } from './window.js';

/** How calls of one function are checked, whether it is the language's or the app's. */
export interface Callee {
  readonly name: string;
  readonly usage: string;
  readonly arity: readonly [least: number, most: number];
  /** Is called only with a number of arguments that `arity` allows. */
  readonly check: CheckCall;
}

type CheckCall = (node: syntax.Call, scope: Scope) => Operand;

/** For the functions whose types the table cannot state. */
const CUSTOM_CHECKS: Record<FunctionsLike<{ usage: string; signature: { arity: unknown } }>, CheckCall> = {
  contains: predicate(checkContains),
  containedBy: predicate((a, b, context) => checkSetTest('containedBy', a, b, context)),
  overlaps: predicate((a, b, context) => checkSetTest('overlaps', a, b, context)),
  concat: typed((node, scope) => checkConcat(operands(node.args, scope), scope.context)),
  search: predicate(checkSearch),
  substring: typed((node, scope) => checkSubstring(operands(node.args, scope), scope.context)),
  merge: typed(checkMerge),
  startOf: typed((node, scope) => checkStartOf(operands(node.args, scope), scope.context)),
  today: typed((node, scope) => checkToday(operands(node.args, scope)[0], scope.context)),
  abs: numeric('abs'),
  floor: numeric('floor'),
  ceil: numeric('ceil'),
  round: numeric('round'),
  coalesce: (node, scope) => checkChoice(node, operands(node.args, scope), scope.context),
  if: checkIf,
  deep: (node, scope) => scope.context.operand(pathOfCall(node), scope),
  some: quantifier('some'),
  none: quantifier('none'),
  every: quantifier('every'),
  count: typed(checkCount),
  sum: measure('sum'),
  avg: measure('avg'),
  min: measure('min'),
  max: measure('max'),
  countDistinct: measure('countDistinct'),
  percentile: typed((node, scope) => checkPercentile(argumentsOf(node), scope)),
  median: typed((node, scope) => checkMedian(argumentsOf(node), scope)),
  rank: typed((node, scope) => checkWindow('rank', node, scope)),
  running: typed((node, scope) => checkWindow('running', node, scope)),
  previous: typed((node, scope) => checkWindow('previous', node, scope)),
  can: typed((node, scope) => checkCan(argumentsOf(node), scope)),
  canWrite: typed((node, scope) => checkCanWrite(argumentsOf(node)[0], scope)),
  changed: typed((node, scope) => checkChanged(argumentsOf(node)[0], scope)),
};

export function builtInCallee(name: FunctionName): Callee {
  const definition = definitionOf(name);
  const { kind, usage, signature } = definition;
  const head = { name, usage: usage ?? '' };
  if ('arity' in signature) {
    return { ...head, arity: signature.arity, check: CUSTOM_CHECKS[name as keyof typeof CUSTOM_CHECKS] };
  }

  const { takes, returns: type } = signature;
  if ('zoned' in definition) return { ...head, arity: [1, 2], check: zoned(name as Call['name'], type) };
  const check = typed((node, scope) => {
    const call = (inner: Scope): Expr => {
      const args = operands(node.args, inner).map((arg, index) => {
        // In a message, the text that a predicate searches says more than the function's name.
        const isCompared = kind === 'predicate' && index > 0 && takes[index] === takes[0];
        return fit(arg, takes[index] ?? TEXT, isCompared ? labelOf(argumentsOf(node)[0]) : name, inner.context);
      });
      return { kind: 'call', type, name: name as Call['name'], args };
    };
    return kind === 'predicate' ? quantified(scope, call) : call(scope);
  });
  return { ...head, arity: [takes.length, takes.length], check };
}

export function appCallee(definition: AppFunction): Callee {
  const { name, args: types, returns: type } = definition;
  const check = typed((node, scope) => {
    const call = (inner: Scope): Expr => {
      const args = operands(node.args, inner).map((arg, index) => fit(arg, types[index] ?? TEXT, name, inner.context));
      return { kind: 'appCall', type, function: definition, args };
    };
    return type.kind === 'boolean' ? quantified(scope, call) : call(scope);
  });
  return { name, usage: types.map(({ kind }) => kind).join(', '), arity: [types.length, types.length], check };
}

function typed(check: (node: syntax.Call, scope: Scope) => Expr): CheckCall {
  return (node, scope) => operandOf(node, check(node, scope));
}

function zoned(name: Call['name'], type: ValueType): CheckCall {
  return typed((node, scope) => {
    const [moment, zone] = operands(node.args, scope) as [Operand, Operand?];
    return { kind: 'call', type, name, args: [checkZoned(name, moment, zone, scope.context)] };
  });
}

function numeric(name: Call['name']): CheckCall {
  return typed((node, scope) => {
    const [number, digits] = operands(node.args, scope) as [Operand, Operand?];
    return checkNumberFunction(name, number, digits, scope.context);
  });
}

function predicate(check: (a: Operand, b: Operand, context: CheckContext) => Expr): CheckCall {
  return typed((node, scope) =>
    quantified(scope, (inner) => check(...(operands(node.args, inner) as [Operand, Operand]), inner.context)),
  );
}

function quantifier(name: Quantifier): CheckCall {
  return typed((node, scope) => checkQuantifier(name, argumentsOf(node), scope));
}

function measure(name: Measure['name']): CheckCall {
  return typed((node, scope) => checkMeasure({ name, label: name }, argumentsOf(node), scope));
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
