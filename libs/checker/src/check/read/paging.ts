import { limitExceeded, type Span, type syntax } from '#language';
import { definitionOf } from '../../functions/lookup.js';
import type { ValueType } from '../../model/value-type.js';
import type { Expr } from '../../tree/expr.js';
import type { Count, Position, Read } from '../../tree/read.js';
import { cursorItemOf, visitExpr } from '../../tree/visit.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue } from '../errors.js';
import { literalValue } from '../literal.js';
import type { CheckContext, Scope } from '../scope.js';
import { recordInput } from '../typing/fit.js';
import { referenceTo } from '../typing/operand.js';
import { TEXT } from '../typing/types.js';

type Paging = Pick<Read, 'limit' | 'position' | 'total' | 'cursors'>;
type List = Pick<Read, 'sort' | 'output'>;

export function checkPaging(clauses: syntax.Clauses, list: List, scope: Scope): Paging {
  const { limit, position, with: extras } = clauses;
  if (position?.kind === 'page' && !limit) {
    throw invalidQuery('"page" needs "limit", the size of a page.', position.span, 'For example: limit 20 page 2.');
  }
  assertCursorsApply(clauses, list, scope);
  return {
    limit: limit && checkLimit(limit, scope.context),
    position: position && checkPosition(position, scope.context),
    total: extras?.total,
    cursors: extras?.cursors,
  };
}

function assertCursorsApply(clauses: syntax.Clauses, { sort, output }: List, { parent, entity }: Scope): void {
  const seek = clauses.position?.kind === 'after' || clauses.position?.kind === 'before' ? clauses.position : undefined;
  const span = seek?.span ?? (clauses.with?.cursors ? clauses.with.span : cursorItemOf(output)?.span);
  if (!span) return;
  const hint = 'Use "page" or "offset".';
  if (clauses.group) throw invalidQuery('Groups have no cursors.', span, hint);
  if (!entity.key) throw invalidQuery(`${entity.name} has no primary key, so it has no cursors.`, span, hint);
  for (const { value } of sort) visitExpr(value, { expr: (expr) => refuseVolatile(expr, span) });
  if (seek && !seek.fromEnd && parent && !parent.single) {
    const message = `"${seek.kind}" cannot page this list, since each parent row has its own and a cursor fits only one.`;
    throw invalidQuery(message, span, 'Choose one parent with a target, as in Artist @id == ?id { ... }.');
  }
}

function refuseVolatile(expr: Expr, span: Span): void {
  if (expr.kind !== 'call' || !('volatile' in definitionOf(expr.name))) return;
  throw invalidQuery(`A sort with ${expr.name}() has no cursors.`, span, 'Pass the time as an argument.');
}

function checkLimit(node: syntax.Count, context: CheckContext): Count {
  const { limits } = context.environment;
  if (node.kind === 'number' && Number(node.text) > limits.rows) throw limitExceeded('rows', limits, node.span);
  return checkClauseValue(node, countFrom(0), 'limit', context);
}

function checkPosition(position: syntax.Position, context: CheckContext): Position {
  const { kind, value } = position;
  const type = kind === 'after' || kind === 'before' ? TEXT : countFrom(kind === 'page' ? 1 : 0);
  return { kind, value: checkClauseValue(value, type, kind, context), ...('fromEnd' in position && { fromEnd: true }) };
}

function countFrom(min: number): ValueType {
  return { kind: 'integer', min, max: Number.MAX_SAFE_INTEGER };
}

function checkClauseValue(node: syntax.Expression, type: ValueType, place: string, context: CheckContext): Count {
  if (node.kind === 'parameter') return recordInput({ kind: 'input', type, place, ...referenceTo(node) }, context);
  const read = readValue(type, literalValue(node), 'stored', 0);
  if (read.ok) return { kind: 'constant', type, value: read.value };
  const fault = type.kind === 'integer' ? `must be a whole number, ${type.min} or more` : read.fault;
  throw invalidValue(`The value for "${place}" ${fault}.`, node.span);
}
