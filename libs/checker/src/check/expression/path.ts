import type { syntax } from '#language';
import type { Expr, RowPath, RowSet } from '../../tree/expr.js';
import { dotted, invalidQuery, labelOf } from '../errors.js';
import { exists, rowAfter } from '../nodes.js';
import { type Scope, spendSteps } from '../scope.js';
import { findGroupKey, notAGroupKey } from './group-key.js';
import { follow, type ResolvedPath, startOf, valueAt } from './route.js';

export function checkPath(node: syntax.Path, scope: Scope): Expr {
  const key = selectionKey(node, scope);
  if (key) return key;
  const { origin, path } = startOf(node, scope);
  if (origin.group) {
    const groupKey = findGroupKey(node, origin.group);
    if (!groupKey) throw notAGroupKey(node, origin.group, scope.keys);
    return groupKey;
  }
  const route = follow(origin.entity, path, scope);
  const value = valueAt(rowPathOf(node, route, origin, scope), route, scope.context);
  spendRoute(route, scope);
  return value;
}

/** Checks a test so that a path through a collection, anywhere in it, means "for some row". */
export function quantified(scope: Scope, check: (scope: Scope) => Expr): Expr {
  const crossings = new Map<string, RowSet>();
  const test = check({ ...scope, crossings });
  return [...crossings.values()].reduceRight((where, rows) => exists(rows, where), test);
}

/** A reference that is used as an id is a step, but reads no further row. */
export function spendRoute({ relations, rest, throughMany, span }: ResolvedPath, scope: Scope): void {
  const endsInReference = rest.length === 0 && relations.length > throughMany;
  spendSteps(scope, relations.length, relations.length - (endsInReference ? 1 : 0), span);
}

function selectionKey(node: syntax.Path, { keys, context, entity }: Scope): Expr | undefined {
  const [name] = node.steps;
  if (!keys || !name || name.deep || node.up > 0 || node.steps.length > 1) return undefined;
  if (!keys.first && context.catalog.findMember(entity, name.text)) return undefined;
  return keys.values.get(name.text)?.(node.span);
}

function rowPathOf(node: syntax.Path, route: ResolvedPath, origin: Scope, { crossings }: Scope): RowPath {
  const steps = route.relations.slice(0, route.throughMany);
  const last = steps.at(-1);
  if (!last) return { row: origin.row, steps: route.relations };
  const beyond = route.relations.length - steps.length + route.rest.length;
  const collection = '^.'.repeat(node.up) + dotted(node.steps.slice(0, node.steps.length - beyond));
  if (!crossings) throw manyValues(node, route, collection);
  const rows = crossings.get(collection) ?? { row: rowAfter(steps, last.target), from: origin.row, steps };
  crossings.set(collection, rows);
  return { row: rows.row, steps: route.relations.slice(steps.length) };
}

function manyValues(node: syntax.Path, route: ResolvedPath, collection: string): Error {
  const label = labelOf(node);
  const example = route.rest.length > 0 ? `max(${label}) or count(${collection})` : `count(${label})`;
  const message = `"${label}" has many values for each row, but this place takes one.`;
  return invalidQuery(message, node.span, `Use an aggregate, such as ${example}.`);
}
