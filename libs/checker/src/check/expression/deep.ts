import { deepPath, isDeepCall, type syntax } from '#language';
import { isA } from '../../model/hierarchy.js';
import type { Member } from '../../model/model.js';
import type { Walk } from '../../tree/expr.js';
import { Fault } from '../../values/fault.js';
import { invalidQuery, shorten } from '../errors.js';
import type { CheckContext, Scope } from '../scope.js';
import { fitGiven, wholeNumber } from '../typing/given.js';
import { INTEGER } from '../typing/types.js';

const HINT = 'Write deep(children), deep(category.parent) or, for a few steps only, deep(children, 3).';

/** A call of the language's `deep` as the path that it stands for, and anything else as it is. */
export function asPath(node: syntax.Expression, { environment }: CheckContext): syntax.Expression {
  return isDeepCall(node) && !environment.model.functions.has('deep') ? pathOfCall(node) : node;
}

export function pathOfCall(node: syntax.Call): syntax.Path {
  const path = deepPath(node);
  if (path) return path;
  throw invalidQuery('"deep" takes a path, and at most a number of steps.', node.span, HINT);
}

/** `member` is what the step names, unless that is a name such as `@id`, or lies inside a field. */
export function checkWalk(step: syntax.Step, member: Member | undefined, scope: Scope): Walk {
  const { context } = scope;
  if (context.environment.model.functions.has('deep'))
    throw invalidQuery('Here "deep" is a function of the app, which gives a value and no rows.', step.span);
  // The step may be a subclass's own, and then goes on from the rows of that class.
  const loops = member?.kind === 'relation' && (isA(member.target, member.entity) || isA(member.entity, member.target));
  if (!loops || !member.target.key) {
    const message = `"${shorten(step.text)}" does not lead from an entity to itself, so "deep" cannot repeat it.`;
    throw invalidQuery(message, step.span, HINT);
  }
  const most = step.deep?.most && checkMost(step.deep.most, scope);
  return {
    ...member,
    name: `deep(${member.name})`,
    many: true,
    role: 'linked',
    inverse: undefined,
    repeats: member,
    most,
  };
}

function checkMost(node: syntax.Expression, scope: Scope): Walk['most'] {
  const read = (value: unknown): unknown => wholeNumber(0)(value) ?? new Fault('must be a whole number');
  const place = { what: 'the steps', function: 'deep', type: INTEGER, read };
  return fitGiven(scope.context.operand(node, scope), place, scope.context);
}
