import type { syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import { invalidQuery } from '../errors.js';
import type { Scope } from '../scope.js';
import { fit } from '../typing/fit.js';
import { JSON_VALUE } from '../typing/types.js';

/** The write applies the patch, so the database cannot calculate with the result. */
export function checkMerge(node: syntax.Call, scope: Scope): Expr {
  const { context } = scope;
  if (scope.assigned !== node) {
    const hint = 'Write update User @id == ?id { settings: merge(settings, ?patch) }.';
    throw invalidQuery('"merge" can only be the new value of a field, in an update.', node.span, hint);
  }
  const args = node.args.map((arg) =>
    fit(context.operand(arg, { ...scope, assigned: arg }), JSON_VALUE, 'merge', context),
  );
  return { kind: 'call', type: JSON_VALUE, name: 'merge', args };
}
