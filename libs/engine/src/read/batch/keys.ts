import type { Expr, Row, RowPath, ValueType } from '#checker';
import { BOOLEAN } from '../../sql/operand.js';

export function idAt(of: RowPath, type: ValueType): Expr {
  return { kind: 'id', of, type };
}

/** Whether the row's key is among the `keys` of a batch's second statement. */
export function amongKeys(row: Row): Expr {
  const key = row.entity.key as ValueType;
  const list: Expr = { kind: 'input', source: 'server', name: 'keys', type: { kind: 'array', item: key } };
  return { kind: 'in', operand: idAt({ row, steps: [] }, key), list, type: BOOLEAN };
}
