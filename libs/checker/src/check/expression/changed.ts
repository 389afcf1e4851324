import type { syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import { invalidQuery } from '../errors.js';
import { join } from '../nodes.js';
import type { Scope } from '../scope.js';
import { checkPath } from './path.js';
import { noOldRow, originOf } from './route.js';

/** `changed(status)` is `@old.status != status`, or else that the row is new. */
export function checkChanged(node: syntax.Expression, scope: Scope): Expr {
  const { span } = node;
  if (node.kind !== 'path' || node.steps[0]?.text === '@old')
    throw invalidQuery('"changed" takes a field or a reference.', span, 'Write changed(status).');
  const origin = originOf(node, scope);
  if (!origin.old) throw noOldRow('changed()', span, origin);

  const pathOf = (...names: string[]): syntax.Path => ({ ...node, steps: names.map((text) => ({ text, span })) });
  const test = (left: syntax.Expression, operator: '==' | '!=', right: syntax.Expression): Expr =>
    scope.context.condition({ kind: 'comparison', operator, left, right, span }, scope);
  const differences = (names: readonly string[]): Expr[] => {
    const { type } = checkPath(pathOf(...names), { ...scope, crossings: undefined });
    if (type.kind !== 'embeddable') return [test(pathOf('@old', ...names), '!=', pathOf(...names))];
    return [...type.fields.values()].flatMap(({ name, needs }) => (needs ? [] : differences([...names, name])));
  };

  const isNew = test(pathOf('@old', '@id'), '==', { kind: 'null', span });
  return join('or', [isNew, ...differences(node.steps.map(({ text }) => text))]);
}
