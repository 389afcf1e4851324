import type { syntax } from '#language';
import type { Entity, Relation } from '../../model/model.js';
import type { Expr, RowSet } from '../../tree/expr.js';
import { invalidQuery, labelOf } from '../errors.js';
import { compare, exists, idOf, rowAfter } from '../nodes.js';
import { enter, type Scope } from '../scope.js';
import { follow, type ResolvedPath, startOf } from './route.js';

/** A path that starts at a row or, without `origin`, at an entity's name. */
export interface PathSource {
  readonly origin?: Scope;
  readonly start: Entity;
  readonly route: ResolvedPath;
}

export interface Collection {
  readonly rows: RowSet;
  /** What narrows `rows` to those that the path reaches. */
  readonly where?: Expr;
  /** Where the function's later arguments are read. */
  readonly scope: Scope;
}

/** The entity that a path starts with. A field of the same name wins. */
export function leadingEntity(node: syntax.Expression, { context, entity }: Scope): Entity | undefined {
  const name = node.kind === 'path' && node.up === 0 && !node.steps[0]?.deep ? node.steps[0]?.text : undefined;
  return name === undefined || context.catalog.findMember(entity, name) ? undefined : context.catalog.findEntity(name);
}

export function sourceOf(node: syntax.Path, scope: Scope): PathSource {
  const start = leadingEntity(node, scope);
  if (start) {
    scope.context.catalog.touch(start, undefined, node.steps[0]?.span);
    return { start, route: follow(start, { ...node, steps: node.steps.slice(1) }, scope) };
  }
  const { origin, path } = startOf(node, scope);
  const route = follow(origin.entity, path, scope);
  if (origin.group) {
    const hint = 'Make its value a key of the group, as in group n: count(tracks), or select it on the rows.';
    throw invalidQuery(`"${labelOf(node)}" belongs to one row, not to a group.`, node.span, hint);
  }
  return { origin, start: origin.entity, route };
}

/** The first argument of `some`, `count` and their like. */
export function checkCollection(node: syntax.Expression, place: string, scope: Scope): Collection {
  const source = node.kind === 'path' ? sourceOf(node, scope) : undefined;
  if (source?.route.rest.length === 0) return collect(source, source.route.relations, scope);
  const example = ['some', 'none', 'every', 'count'].includes(place) ? 'quantity > 1' : 'unitPrice * quantity';
  const hint = `Name a relation or an entity first, then what to read on its rows: ${place}(lines, ${example}).`;
  throw invalidQuery(`"${labelOf(node)}" is not a collection, which "${place}" takes here.`, node.span, hint);
}

/** The rows that `steps`, the first of a source's relations, reach. */
export function collect({ origin, start, route }: PathSource, steps: readonly Relation[], scope: Scope): Collection {
  const row = rowAfter(origin ? steps : [], steps.at(-1)?.target ?? start);
  const inner = enter(scope, row, steps.length + (origin ? 0 : 1), route.span);
  if (origin) return { rows: { row, from: origin.row, steps }, scope: inner };
  if (steps.length === 0) return { rows: { row, steps }, scope: inner };

  const from = { entity: start };
  const reached = { entity: row.entity };
  const same = compare('==', idOf({ row: reached, steps: [] }, route.span), idOf({ row, steps: [] }, route.span));
  const where = exists({ row: from, steps: [] }, exists({ row: reached, from, steps }, same));
  return { rows: { row, steps: [] }, where, scope: inner };
}
