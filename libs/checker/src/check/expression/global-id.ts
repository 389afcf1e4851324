import type { Span } from '#language';
import { decodeGid, type Gid } from '../../gid/gid.js';
import { rootOf } from '../../model/hierarchy.js';
import type { Expr, RowPath } from '../../tree/expr.js';
import { invalidValue } from '../errors.js';
import { entityAt, idOf } from '../nodes.js';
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
  const type = arrayOf(operand.type);
  const { name } = rootOf(entityAt(of));
  const decode = (value: unknown): unknown[] => ownIds(many ? value : [value], name, span);
  const list =
    given.kind === 'literal'
      ? fitLiteral({ ...given, value: decode(given.value) }, type, '@gid', context)
      : recordInput({ kind: 'input', type, place: '@gid', decode, ...given.reference }, context);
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
