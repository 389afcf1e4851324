import { printExpression, type syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { checkFilterArgument } from '../data/filter.js';
import { invalidQuery, labelOf } from '../errors.js';
import { literalValue } from '../literal.js';
import { groupKeyName } from '../meaning.js';
import { join, not, truth } from '../nodes.js';
import type { Scope } from '../scope.js';
import { templateOf } from '../template.js';
import { fit } from '../typing/fit.js';
import { type Operand, operandOf, referenceTo } from '../typing/operand.js';
import { BOOLEAN } from '../typing/types.js';
import { checkArithmetic, checkNegate } from './arithmetic.js';
import { checkCall } from './call.js';
import { checkTest } from './comparison.js';
import { checkPath, quantified } from './path.js';

export function checkOperand(node: syntax.Expression, scope: Scope): Operand {
  const { context } = scope;
  context.budget.spend({ nodes: sizeOf(node) }, node.span);
  const groupKey = node.kind === 'path' ? undefined : scope.group?.named.get(groupKeyName(node));
  if (groupKey && groupKey.node.kind === node.kind) return operandOf(node, groupKey.value);
  switch (node.kind) {
    case 'null':
    case 'boolean':
    case 'number':
    case 'string':
    case 'temporal':
    case 'list':
    case 'map':
      return written(node, scope);
    case 'parameter':
      return { kind: 'input', node, reference: referenceTo(node) };
    case 'context':
      if (context.environment.audience === 'rule') return { kind: 'input', node, reference: referenceTo(node) };
      throw invalidQuery('Only access rules can use context values.', node.span, `An argument is ?${node.name}.`);
    case 'path':
      return operandOf(node, checkPath(node, scope));
    case 'call':
      return checkCall(node, scope);
    case 'logical': {
      const conditions = node.operands.map((operand) => checkCondition(operand, scope));
      return operandOf(node, join(node.operator, conditions));
    }
    case 'not':
      return operandOf(node, not(checkCondition(node.operand, scope)));
    case 'negate':
      return operandOf(node, checkNegate(node, scope));
    case 'arithmetic':
      return operandOf(node, checkArithmetic(node, scope));
    case 'comparison':
    case 'in':
    case 'between':
    case 'like':
      return operandOf(node, checkTest(node, scope));
    case 'operations':
      throw invalidQuery('@add, @set and @del apply to relations in written data only.', node.span);
  }
}

export function checkCondition(node: syntax.Expression, scope: Scope): Expr {
  const { context } = scope;
  if (node.kind === 'null') return truth(false);
  if (node.kind === 'parameter' && !node.context && context.environment.audience === 'client')
    return checkFilterArgument(node, scope);
  return quantified(scope, (inner) => {
    const operand = checkOperand(node, inner);
    if (operand.kind === 'typed' && operand.expr.type.kind !== 'boolean')
      throw notACondition(node, operand.expr, inner);
    return fit(operand, BOOLEAN, undefined, context);
  });
}

function written(node: syntax.Expression, scope: Scope): Operand {
  const value = literalValue(node);
  if (value !== undefined) return { kind: 'literal', node, value };
  if (node.kind !== 'list') return { kind: 'input', node, reference: templateOf(node) };
  return { kind: 'list', node, items: node.items.map((item) => checkOperand(item, scope)) };
}

/** A long literal counts for more, so that a fragment cannot multiply it for free. */
function sizeOf(node: syntax.Expression): number {
  const isLeaf = node.kind === 'list' || node.kind === 'map' || node.kind === 'string' || node.kind === 'number';
  return isLeaf ? Math.ceil(printExpression(node).length / 64) : 1;
}

function notACondition(node: syntax.Expression, value: Expr, { crossings }: Scope): Error {
  const label = labelOf(node);
  const isCollection = value.kind === 'id' && crossings !== undefined && crossings.size > 0;
  const isReference = value.kind === 'id' && value.of.steps.length > 0;
  const what = isCollection ? 'a collection' : isReference ? 'a reference' : describeType(value.type);
  const hint = isCollection ? `Write some(${label}) or none(${label}).` : `Compare it, as in ${label} != null.`;
  return invalidQuery(`"${label}" is ${what}, not a condition.`, node.span, hint);
}
