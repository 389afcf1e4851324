import type { syntax } from '#language';
import type { Member } from '../../model/model.js';
import type { Can, Expr, Row } from '../../tree/expr.js';
import { invalidQuery, labelOf } from '../errors.js';
import { both, exists, join, truth } from '../nodes.js';
import type { Scope } from '../scope.js';
import { BOOLEAN } from '../typing/types.js';
import type { Arguments } from './aggregate.js';
import { collect, sourceOf } from './collection.js';
import { originOf } from './route.js';

const ACTIONS = ['read', 'update', 'delete'] as const;
type Action = (typeof ACTIONS)[number];

/** `can(update)` asks about the row itself, and `can(update, post)` about the row that a reference leads to. */
export function checkCan([first, reference]: Arguments, scope: Scope): Expr {
  const { context, group, row } = scope;
  const inRule = context.environment.audience === 'rule';
  const action = actionIn(first, inRule || reference !== undefined);
  if (group && !reference)
    throw invalidQuery('"can" asks about one row, not a group.', first.span, `Use count(can(${action})).`);
  // Rules may read relations, so each use counts as a read.
  context.budget.spend({ relations: 1 }, first.span);
  // A rule also meets rows that the caller cannot read, and nobody can write those.
  const allows = (target: Row): Expr | undefined =>
    both(inRule ? can('read', target) : undefined, action === 'read' ? undefined : can(action, target));
  if (!reference) return (scope.parent && allows(row)) || can(action, row);

  const source = reference.kind === 'path' ? sourceOf(reference, scope) : undefined;
  const { relations = [], rest = [], throughMany = 0 } = source?.route ?? {};
  if (!source?.origin || relations.length === 0 || rest.length > 0 || throughMany > 0) {
    const hint = `Write can(${action}, post). For a collection, write some(posts, can(${action})).`;
    throw invalidQuery(`"${labelOf(reference)}" is not a reference, which "can" takes here.`, reference.span, hint);
  }
  const { rows } = collect(source, relations, scope);
  return exists(rows, allows(rows.row));
}

/** The property need not be readable, since a password can be written without that. */
export function checkCanWrite(node: syntax.Expression, scope: Scope): Expr {
  const { catalog, environment, budget } = scope.context;
  if (environment.audience === 'rule') throw invalidQuery('A rule cannot use canWrite().', node.span);
  if (node.kind !== 'path') throw notAProperty(node);
  const { entity, row, group } = originOf(node, scope);
  if (group) throw invalidQuery('"canWrite" asks about one row, not a group.', node.span);
  budget.spend({ relations: 1 }, node.span);

  const members: Member[] = [];
  for (const step of node.steps) {
    const holder = members.at(-1);
    const type = holder?.kind === 'field' ? holder.type : undefined;
    const inner = type?.kind === 'embeddable' ? type.fields.get(step.text) : undefined;
    if (holder && (!inner || inner.hidden)) throw notAProperty(node);
    members.push(inner ?? catalog.member(entity, step));
  }
  if (members.some(({ input, primary }) => !input || primary)) return truth(false);
  return join('and', [
    can('update', row),
    ...members.map((member): Expr => ({ kind: 'canUse', type: BOOLEAN, action: 'update', member, row, whole: true })),
  ]);
}

function can(action: Action, row: Row): Can {
  return { kind: 'can', type: BOOLEAN, action, row };
}

function actionIn(node: syntax.Expression, mayBeRead: boolean): Action {
  const word = node.kind === 'path' && node.up === 0 && node.steps.length === 1 ? node.steps[0]?.text : undefined;
  const action = ACTIONS.find((each) => each === word?.toLowerCase() && (mayBeRead || each !== 'read'));
  if (action) return action;
  const message = `"can" asks about ${mayBeRead ? '"read", ' : ''}"update" or "delete".`;
  throw invalidQuery(message, node.span, 'Write can(update), can(delete) or, for another row, can(read, post).');
}

function notAProperty(node: syntax.Expression): Error {
  const message = `"${labelOf(node)}" is not a property of this row, which "canWrite" takes.`;
  return invalidQuery(message, node.span, 'Write canWrite(status).');
}
