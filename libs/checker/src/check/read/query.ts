import type { syntax } from '#language';
import { decodeGid } from '../../gid/gid.js';
import type { Entity } from '../../model/model.js';
import type { Expr, Row } from '../../tree/expr.js';
import type { Read } from '../../tree/read.js';
import { invalidQuery } from '../errors.js';
import { readGid } from '../expression/global-id.js';
import { literalValue } from '../literal.js';
import { readsRow } from '../nodes.js';
import type { CheckContext, Scope } from '../scope.js';
import { checkSelection } from '../selection/selection.js';
import { referenceTo } from '../typing/operand.js';
import { checkRead } from './read.js';

export interface CheckedQuery {
  /** One, except for `@node`: none where its result is null, and without arguments one for each entity. */
  readonly reads: readonly Read[];
}

export function checkQuery(query: syntax.Query, context: CheckContext): CheckedQuery {
  if (query.entity.text !== '@node')
    return { reads: [readEntity(query, context.catalog.entity(query.entity), context)] };
  const reads = nodeEntities(query, context).map((entity) => {
    context.budget.restart();
    return readEntity(query, entity, context);
  });
  return { reads };
}

export function rootScope(row: Row, context: CheckContext): Scope {
  return { context, row, entity: row.entity, depth: 0 };
}

export function checkTarget({ by, value, span }: syntax.Target, scope: Scope): Expr {
  const left: syntax.Path = { kind: 'path', up: 0, steps: [{ text: by, span }], span };
  const test = scope.context.condition({ kind: 'comparison', operator: '==', left, right: value, span }, scope);
  // The test of a global id may have further parts, which narrow the first.
  const first = test.kind === 'and' ? (test.operands[0] as Expr) : test;
  if (!readsRow(first.kind === 'compare' ? first.right : first.kind === 'in' ? first.list : first, scope.row))
    return test;
  const hint = 'Give it a literal or an argument, or use a filter: | ... |.';
  throw invalidQuery('A target names one row, so its value cannot depend on the row.', value.span, hint);
}

function readEntity(query: syntax.Query, entity: Entity, context: CheckContext): Read {
  const { target, clauses, selection } = query;
  context.catalog.touch(entity, undefined, query.entity.span);
  const row = { entity };
  const scope = { ...rootScope(row, context), anyEntity: query.entity.text === '@node' };
  const where = target && checkTarget(target, scope);
  const one = target && 'target';
  return checkRead({ rows: { row, steps: [] }, scope, one, where, clauses, selections: [selection] }, checkSelection)
    .read;
}

/** The entities whose row the global id of a `@node` query can name. */
function nodeEntities({ target, entity }: syntax.Query, { catalog, environment }: CheckContext): Entity[] {
  const hint = 'Write @node @gid == ?id { ... }.';
  if (target?.by !== '@gid') throw invalidQuery('"@node" finds a row by its global id.', entity.span, hint);
  const { value: node } = target;
  const roots = catalog.readableEntities().filter((each) => !each.base && each.key);
  if (node.kind === 'parameter' && !environment.inputs) return roots;
  const value = node.kind === 'parameter' ? environment.inputs?.peek(referenceTo(node), gidShape) : literalValue(node);
  if (value === undefined) throw invalidQuery('The global id must be a literal or an argument.', node.span, hint);
  const name = value === null ? undefined : readGid(value, node.span).entity;
  return roots.filter((each) => each.name === name);
}

function gidShape(value: unknown): string {
  return value === null ? 'null' : JSON.stringify(decodeGid(value)?.entity ?? false);
}
