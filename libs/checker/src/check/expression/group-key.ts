import { printExpression, type syntax } from '#language';
import type { GroupKey } from '../../tree/expr.js';
import { invalidQuery, labelOf } from '../errors.js';
import { groupKeyName } from '../meaning.js';
import { readsRow } from '../nodes.js';
import type { Group, NamedKey, SelectionKeys } from '../scope.js';
import { settle } from '../typing/fit.js';
import { holdsEmbeddable } from '../typing/types.js';
import { follow } from './route.js';

/** With `mayCross`, a path in the key may go through a collection. */
export function addGroupKey(
  node: syntax.Expression,
  { rows, keys, named, crossings }: Group,
  mayCross = false,
): NamedKey {
  const text = groupKeyName(node);
  const known = named.get(text);
  if (known) return known;
  const key = settle(rows.context.operand(node, mayCross ? { ...rows, crossings } : rows), rows.context);
  const [facet, second] = crossings.values();
  if (second) throw secondFacet(node);
  if (key.kind === 'constant' || key.kind === 'input' || holdsEmbeddable(key.type)) {
    throw invalidQuery(`Rows cannot be grouped by "${labelOf(node)}".`, node.span, 'Group by fields that hold values.');
  }
  const added: NamedKey = {
    node,
    value: { kind: 'groupKey', type: key.type, row: rows.row, key, isFacet: facet && readsRow(key, facet.row) },
  };
  keys.push(key);
  named.set(text, added);
  return added;
}

export function secondFacet({ span }: syntax.Expression): Error {
  const hint = 'Send a query for each facet. The fields of a related row need no key: group tags { tags { name } }.';
  return invalidQuery('Only one key of a group may go through a collection, and only through one.', span, hint);
}

/** The key that a path names. One that goes on from a key is the same for a whole group, so it joins the keys. */
export function findGroupKey(path: syntax.Path, group: Group): GroupKey | undefined {
  const longest = Math.min(path.steps.length, group.rows.context.environment.limits.nesting);
  for (let length = longest; length > 0; length--) {
    const key = group.named.get(printExpression({ ...path, up: 0, steps: path.steps.slice(0, length) }));
    if (key && length === path.steps.length) return key.value;
    if (key?.node.kind !== 'path') continue;
    const steps = [...key.node.steps, ...path.steps.slice(length)];
    return addGroupKey({ ...key.node, steps, span: path.span }, group, key.value.isFacet).value;
  }
  return undefined;
}

/** Throws a better error itself where the name is unknown or unreadable. */
export function notAGroupKey(path: syntax.Path, { rows }: Group, keys?: SelectionKeys): Error {
  follow(rows.entity, path, { ...rows, keys });
  const label = labelOf(path);
  const hint = `Add it to "group", or use an aggregate such as max(${label}).`;
  return invalidQuery(`"${label}" is not a key of the group, so it has no single value.`, path.span, hint);
}
