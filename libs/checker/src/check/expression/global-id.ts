import type { Span } from '#language';
import { decodeGid, type Gid } from '../../gid/gid.js';
import { rootOf } from '../../model/hierarchy.js';
import { isPrecise, type ValueType, withoutDigits } from '../../model/value-type.js';
import type { Expr, RowPath } from '../../tree/expr.js';
import { invalidValue } from '../errors.js';
import { compare, entityAt, exists, idOf, join, not } from '../nodes.js';
import type { CheckContext } from '../scope.js';
import { fitLiteral, recordInput } from '../typing/fit.js';
import type { InputOperand, LiteralOperand } from '../typing/operand.js';
import { arrayOf, BOOLEAN } from '../typing/types.js';

/**
 * Turns a test of `@gid` against one value or a list into a test of the key, which has an index.
 * The ids of other entities drop out of the list, so they match nothing.
 */
export function matchGid(
  of: RowPath,
  given: LiteralOperand | InputOperand,
  many: boolean,
  context: CheckContext,
): Expr {
  const { span } = given.node;
  const operand = idOf(of, span);
  const { name } = rootOf(entityAt(of));
  const decode = (value: unknown): unknown[] => ownIds(many ? value : [value], name, span);
  const listOf = (item: ValueType): Expr =>
    given.kind === 'literal'
      ? fitLiteral({ ...given, value: decode(given.value) }, arrayOf(item), '@gid', context)
      : recordInput({ kind: 'input', type: arrayOf(item), place: '@gid', decode, ...given.reference }, context);
  const list = listOf(operand.type);
  if (!isPrecise(operand.type)) return among(operand, list);

  // Clients keep global ids whose datetimes were cut to the millisecond. One names the first row that had it.
  const cut = (id: Expr): Expr => ({ ...id, type: withoutDigits(id.type) });
  const row = { entity: rootOf(entityAt(of)) };
  const other = idOf({ row, steps: [] }, span);
  const earlier = join('and', [compare('==', cut(other), cut(operand)), compare('<', other, operand)]);
  const isFirst = join('and', [among(cut(operand), list), not(exists({ row, steps: [] }, earlier))]);
  const isNamed = join('or', [among(operand, list), isFirst]);
  return join('and', [among(cut(operand), listOf(cut(operand).type)), isNamed]);
}

function among(operand: Expr, list: Expr): Expr {
  return { kind: 'in', type: BOOLEAN, operand, list };
}

export function readGid(value: unknown, span: Span): Gid {
  const gid = decodeGid(value);
  if (gid) return gid;
  throw invalidValue('The value for "@gid" is not a global id.', span, 'Pass it on exactly as a query gave it.');
}

function ownIds(values: unknown, entity: string, span: Span): unknown[] {
  if (!Array.isArray(values)) throw invalidValue('The value for "@gid" must be a list of global ids.', span);
  return values.flatMap((value: unknown) => {
    if (value === null) return [null];
    const gid = readGid(value, span);
    return gid.entity === entity ? [gid.id] : [];
  });
}
