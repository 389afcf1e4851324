import type { CompareOperator } from '#checker';
import { and, or, test, type Condition } from '../../../sql/condition.js';
import type { ComparisonDialect } from '../../../sql/dialect.js';
import { kindOf, operand, storedType, type Bound, type Operand } from '../../../sql/operand.js';
import { MIRRORED, OPERATORS } from '../../../sql/operators.js';
import { join, row, sql, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import { isDocument } from '../../common/arrays.js';
import { compareBoolean } from '../../common/booleans.js';
import { assertNoDuration } from '../../common/durations.js';
import { boundRows, isInstant, written } from '../../common/values.js';
import { canonical, itemsOf } from './documents.js';
import { decode, encode, FIRST_TEXT, instantOf } from './types.js';

export const comparisons: ComparisonDialect = {
  compare,
  same: (left, right) => test(sql`(${comparable(left, right)} is ${comparable(right, left)})`),
  among(value, list) {
    if (list.bound) return amongBound(value, list, list.bound);
    const array = storedType(list.type);
    const type = array.kind === 'array' ? array.item : value.type;
    const items = itemsOf(list.sql, type, (item) => comparable(operand(item, type), value));
    return test(sql`${comparable(value, operand(list.sql, type))} in (${items})`);
  },
  groupKey: (value) => value.sql,
};

function compare(operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (left.fixed && !right.fixed) return compare(MIRRORED[operator], right, left);
  if (operator !== '==' && isDocument(left.type)) unsupported('say which of two JSON values or arrays is larger');
  const compared = (side: Sql): Condition => test(sql`${side} ${OPERATORS[operator]} ${comparable(right, left)}`);
  if (!left.raw || !right.fixed || !isInstant(left)) {
    return compareBoolean(operator, left, right) ?? compared(comparable(left, right));
  }
  // The column's index can serve both forms of a datetime.
  return or([
    and([test(sql`${left.raw} < ${FIRST_TEXT}`), compared(left.raw)]),
    and([test(sql`${left.raw} >= ${FIRST_TEXT}`), compared(left.sql)]),
  ]);
}

function comparable(value: Operand, other: Operand): Sql {
  assertNoDuration(value);
  if (isDocument(value.type)) return canonical(value.sql);
  return kindOf(value) === 'date' && isInstant(other) ? instantOf(value) : value.sql;
}

/** The list is one value, however long it is. */
function amongBound(value: Operand, list: Operand, bound: Bound): Condition {
  const rows = boundRows(value, list.type, bound);
  const items = rows.types.map((type, index) =>
    operand(written(type, decode(type, sql`(fc_row.value ->> ${index})`, bound.width)), type),
  );
  const left = rows.columns.map((column, index) => comparable(column, items[index] ?? column));
  const right = items.map((item, index) => comparable(item, rows.columns[index] ?? item));
  const slot = rows.slot(encode, (all) => JSON.stringify(all));
  return test(sql`${row(left)} in (select ${join(right)} from json_each(${slot}) fc_row)`);
}
