import type { syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import { invalidQuery } from '../errors.js';
import { compare, join, not } from '../nodes.js';
import type { Scope } from '../scope.js';
import { checkPath } from './path.js';
import { noOldRow, originOf } from './route.js';

/** `changed(status)` is `@old.status != status`, or else that the row is new. */
export function checkChanged(node: syntax.Expression, scope: Scope): Expr {
  const { span } = node;
  if (node.kind !== 'path' || node.steps[0]?.text === '@old' || node.steps.some((step) => step.deep))
    throw invalidQuery('"changed" takes a field or a reference.', span, 'Write changed(status).');
  const origin = originOf(node, scope);
  if (!origin.old) throw noOldRow('changed()', span, origin);

  const nothing: syntax.Expression = { kind: 'null', span };
  const pathOf = (...names: string[]): syntax.Path => ({ ...node, steps: names.map((text) => ({ text, span })) });
  const test = (left: syntax.Expression, operator: '==' | '!=', right: syntax.Expression): Expr =>
    scope.context.condition({ kind: 'comparison', operator, left, right, span }, scope);
  const differences = (names: readonly string[]): Expr[] => {
    const [old, now] = [pathOf('@old', ...names), pathOf(...names)];
    const value = checkPath(now, { ...scope, crossings: undefined });
    const { type } = value;
    if (value.kind === 'id') return [not(compare('==', checkPath(old, scope), { ...value, asStored: true }))];
    if (type.kind === 'array' && type.item.kind === 'embeddable')
      throw invalidQuery(
        `"changed" cannot compare "${names.join('.')}", a list of embeddables.`,
        span,
        'Name other fields.',
      );
    if (type.kind !== 'embeddable') return [test(old, '!=', now)];
    const onlyNull = (a: syntax.Path, b: syntax.Path): Expr =>
      join('and', [test(a, '==', nothing), test(b, '!=', nothing)]);
    const inner = [...type.fields.values()].flatMap(({ name, needs }) => (needs ? [] : differences([...names, name])));
    return [onlyNull(old, now), onlyNull(now, old), ...inner];
  };

  const isNew = test(pathOf('@old', '@id'), '==', nothing);
  return join('or', [isNew, ...differences(node.steps.map(({ text }) => text))]);
}
