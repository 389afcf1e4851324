import type { Span, syntax } from '#language';
import type { Expr, WindowValue } from '../../tree/expr.js';
import { visitExpr } from '../../tree/visit.js';
import { invalidQuery } from '../errors.js';
import type { Scope } from '../scope.js';
import { fitNumber, settleWhole } from '../typing/fit.js';
import { INTEGER, sumType } from '../typing/types.js';

export function checkWindow(name: WindowValue['name'], node: syntax.Call, scope: Scope): WindowValue {
  const { context, row, windows } = scope;
  if (!windows) throw misplaced(name, node.span);
  const [argument] = node.args;
  const operand = argument && context.operand(argument, { ...scope, windows: undefined, crossings: undefined });
  const value = operand && (name === 'running' ? fitNumber : settleWhole)(operand, name, context);
  const type = !value ? INTEGER : name === 'running' ? sumType(value.type) : value.type;
  const window: WindowValue = { kind: 'window', type, name, row, value };
  windows.set(window, node.span);
  return window;
}

/** A clause can reach one through the key of an item. */
export function assertNoWindow(expr: Expr | undefined, windows: Scope['windows']): void {
  if (!windows?.size) return;
  visitExpr(expr, {
    expr(inner) {
      if (inner.kind === 'window') throw misplaced(inner.name, windows.get(inner));
    },
  });
}

function misplaced(name: string, span: Span | undefined): Error {
  const hint =
    'It is computed last, so it cannot be in a filter, "having", a sort, an aggregate, or rank(), running() or previous(). ' +
    'For the first few rows, use "sort" and "limit".';
  return invalidQuery(`"${name}" can only be used in an item of a list.`, span, hint);
}
