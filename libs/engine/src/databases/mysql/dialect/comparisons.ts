import { type CompareOperator, isPrecise } from '#checker';
import { and, test, type Condition } from '../../../sql/condition.js';
import type { ComparisonDialect } from '../../../sql/dialect.js';
import { arePrecise, kindOf, operand, type Bound, type Operand } from '../../../sql/operand.js';
import { MIRRORED, OPERATORS } from '../../../sql/operators.js';
import { row, sql, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import { isDocument } from '../../common/arrays.js';
import { compareBoolean } from '../../common/booleans.js';
import { assertNoDuration } from '../../common/durations.js';
import { repeated } from '../../common/repeated.js';
import { boundRows, isInstant, written } from '../../common/values.js';
import { eachRow } from '../lists.js';
import { canonical } from './documents.js';
import { json } from './json.js';
import { encode, typed } from './types.js';

export const comparisons: ComparisonDialect = {
  compare,
  same: (left, right) => test(sql`(${comparable(left, right)} <=> ${comparable(right, left)})`),
  among(value, list) {
    if (list.bound) return amongBound(value, list, list.bound);
    return test(sql`json_contains(${list.sql}, concat('[', ${json.json(value)}, ']'))`);
  },
  // As text, an enum is sorted by its members' names.
  groupKey: (value) =>
    kindOf(value) === 'enum' && value.raw ? value.raw : isPrecise(value.type) ? value.sql : toMillisecond(value),
};

function compare(operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (left.fixed && !right.fixed) return compare(MIRRORED[operator], right, left);
  if (operator !== '==' && isDocument(left.type)) unsupported('say which of two JSON values or arrays is larger');
  if (left.raw && right.fixed && isInstant(left) && !isPrecise(left.type))
    return compareInstant(operator, left.raw, toMillisecond(right));
  return (
    compareBoolean(operator, left, right) ??
    test(sql`${comparable(left, right)} ${OPERATORS[operator]} ${comparable(right, left)}`)
  );
}

/** Compares to the millisecond by a range, which the column's index can serve. */
function compareInstant(operator: CompareOperator, column: Sql, first: Sql): Condition {
  const last = sql`(${first} + interval 999 microsecond)`;
  if (operator === '==') return and([test(sql`${column} >= ${repeated(first)}`), test(sql`${column} <= ${last}`)]);
  return test(sql`${column} ${OPERATORS[operator]} ${operator === '<' || operator === '>=' ? first : last}`);
}

function comparable(value: Operand, other = value): Sql {
  assertNoDuration(value);
  if (arePrecise(value, other)) return value.sql;
  return isDocument(value.type) ? canonical(value.sql) : toMillisecond(value);
}

function toMillisecond(value: Operand): Sql {
  if (!isInstant(value) || value.bound) return value.sql;
  return sql`cast(left(date_format(${value.sql}, '%Y-%m-%d %H:%i:%s.%f'), 23) as datetime(3))`;
}

/** Each value is bound by itself, so that an index serves the list, and only its rows are locked. */
function amongBound(value: Operand, list: Operand, bound: Bound): Condition {
  const rows = boundRows(value, list.type, bound);
  // Nothing equals a row of nulls, and SQL has no empty list.
  const slot = rows.slot(encode, (all) => (all.length > 0 ? all : [rows.types.map(() => null)]));
  const items = rows.types.map((declared, index) => {
    const type = declared.kind === 'decimal' ? { ...declared, scale: undefined } : declared;
    const text = written(type, typed(index === 0 ? slot : sql`?`, type, bound.width));
    return comparable({ ...operand(text, type), bound });
  });
  // MySQL finds no `time` column in a list of parameters.
  const columns = rows.columns.map((column) =>
    kindOf(column) === 'time' ? typed(column.sql, column.type) : comparable(column),
  );
  return test(sql`${row(columns)} in (${eachRow(row(items))})`);
}
