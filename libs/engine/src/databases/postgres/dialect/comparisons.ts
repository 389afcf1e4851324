import { isInfinity, isPrecise, type CompareOperator, type ValueType } from '#checker';
import { and, isNull, or, test, type Condition } from '../../../sql/condition.js';
import type { ComparisonDialect } from '../../../sql/dialect.js';
import { arePrecise, kindOf, storedType, TEXT, type Bound, type Operand } from '../../../sql/operand.js';
import { MIRRORED, OPERATORS } from '../../../sql/operators.js';
import { join, row, sql, trusted, type Sql } from '../../../sql/sql.js';
import { encode, isTextual, typeName } from './types.js';
import { untyped } from './values.js';
import { nearNumber, nearNumbers } from './whole-numbers.js';

export const comparisons: ComparisonDialect = {
  compare,

  same(left, right) {
    // This form can use an index, but it repeats its operands, so only columns get it.
    if (left.raw && right.raw) return or([compare('==', left, right), and([isNull(left.raw), isNull(right.raw)])]);
    const [a, b] = alike(left, right);
    return test(sql`(${a} is not distinct from ${b})`);
  },

  among(value, list) {
    if (value.parts) return amongKeys(value.parts, list);
    const written = value.type.kind === 'custom' ? value.type.codec?.writeSql : undefined;
    if (written && list.bound) {
      return test(sql`${value.sql} in (select ${trusted(written('fc_item'))} from unnest(${list.sql}) fc_item)`);
    }
    const items = storedType(list.type);
    if (items.kind !== 'array') return test(sql`${list.sql} @> jsonb_build_array(${value.sql})`);
    if (list.bound && isSqlArray(value)) return amongArrays(value, list.bound);
    if (value.raw && list.bound && isPrecise(value.type)) return test(sql`${value.raw} = any(${untyped(list)})`);
    if (!isTextual(value.type)) return and([nearNumbers(value, list), test(sql`${shown(value)} = any(${list.sql})`)]);
    if (list.bound) return test(sql`${value.sql} = any(${value.bound ? list.sql : untyped(list)})`);
    return test(sql`${value.sql}::text = any(${list.sql}::text[])`);
  },

  groupKey: shown,
};

function compare(operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (left.fixed && !right.fixed) return compare(MIRRORED[operator], right, left);
  if (left.raw && right.fixed && isPrecise(left.type)) {
    return test(
      sql`${left.raw} ${OPERATORS[operator]} ${right.bound ? untyped(right) : inTypeOf(left.raw, right.sql)}`,
    );
  }
  if (left.raw && right.fixed && kindOf(left) === 'datetime') return compareInstant(operator, left.raw, right);
  const [a, b] = alike(left, right);
  return and([nearNumber(operator, left, right), test(sql`${a} ${OPERATORS[operator]} ${b}`)]);
}

/** Both operands in types that PostgreSQL can compare. */
function alike(left: Operand, right: Operand): [Sql, Sql] {
  if (isSqlArray(left) !== isSqlArray(right)) return [sql`to_jsonb(${left.sql})`, sql`to_jsonb(${right.sql})`];
  if (isSqlArray(left)) return [sql`${left.sql}::${arrayType(left)}`, sql`${right.sql}::${arrayType(left)}`];
  if (arePrecise(left, right)) return [left.sql, right.sql];
  if (!isTextual(left.type) || !isTextual(right.type)) return [toMillisecond(left), toMillisecond(right)];
  if (right.bound && !left.bound) return [left.sql, untyped(right)];
  const matching = kindOf(left) === 'text' ? kindOf(right) === 'text' : left.type === right.type;
  return matching || bothUuid(left, right) ? [left.sql, right.sql] : [sql`${left.sql}::text`, sql`${right.sql}::text`];
}

/** Compares to the millisecond by a range, which the column's index can serve. */
function compareInstant(operator: CompareOperator, column: Sql, instant: Operand): Condition {
  const to = (each: CompareOperator): Condition =>
    test(sql`${column} ${OPERATORS[each]} ${boundary(column, instant, each === '<=' || each === '>')}`);
  return operator === '==' ? and([to('>='), to('<=')]) : to(operator);
}

/** The first or the last microsecond of the instant, in the column's own type, with or without a time zone. */
function boundary(column: Sql, instant: Operand, last: boolean): Sql {
  if (instant.bound) {
    return instant.bound.slot((value) =>
      isInfinity(value) ? value : new Date(value as string).toISOString().replace('Z', last ? '999Z' : 'Z'),
    );
  }
  const first = inTypeOf(column, toMillisecond(instant));
  return last ? sql`(${first} + interval '999 microseconds')` : first;
}

function inTypeOf(column: Sql, instant: Sql): Sql {
  const epoch = sql`case when false then ${column} else 'epoch' end`;
  return sql`(${epoch} + extract(epoch from ${instant}) * 1000 * interval '1 millisecond')`;
}

function amongKeys(columns: readonly Operand[], list: Operand): Condition {
  const { bound } = list;
  if (!bound) throw new Error('A list of composite keys is always bound.');
  const slotFor = (item: ValueType, index: number): Sql =>
    bound.slot((keys) =>
      encode(
        { kind: 'array', item },
        (keys as unknown[][]).map((key) => key[index]),
      ),
    );
  const lists = columns.map(
    ({ type }, index) => sql`${slotFor(type, index)}::${typeName({ kind: 'array', item: type }, bound.width)}`,
  );
  // On the column as it is stored, so that its index serves and other partitions are left out.
  const instants = columns.map(
    ({ raw, type }, index) => !raw || !isPrecise(type) || test(sql`${raw} = any(${slotFor(type, index)})`),
  );
  const values = columns.map((column) => (kindOf(column) === 'enum' ? asOwnType(column) : shown(column)));
  return and([...instants, test(sql`${row(values)} in (select * from unnest(${join(lists)}))`)]);
}

/** PostgreSQL has no array of arrays, so each travels as its text. */
function amongArrays(value: Operand, list: Bound): Condition {
  const texts = (arrays: unknown): string[] => (arrays as unknown[]).map((array) => encode(value.type, array));
  const slot = list.slot((arrays) => encode({ kind: 'array', item: TEXT }, texts(arrays)));
  const type = arrayType(value);
  return test(sql`${value.sql}::${type} in (select fc_item::${type} from unnest(${slot}::text[]) fc_item)`);
}

function isSqlArray(value: Operand): boolean {
  return kindOf(value) === 'array' && typeName(value.type) !== 'jsonb';
}

/** Arrays compare only when both have one type. */
function arrayType(value: Operand): Sql {
  return typeName(value.type, 'any');
}

function asOwnType(value: Operand): Sql {
  return sql`${value.sql}::${typeName(value.type)}`;
}

function shown(value: Operand): Sql {
  return isPrecise(value.type) ? value.sql : toMillisecond(value);
}

function toMillisecond(value: Operand): Sql {
  return kindOf(value) === 'datetime' && !value.bound ? sql`date_trunc('milliseconds', ${value.sql})` : value.sql;
}

function bothUuid(left: Operand, right: Operand): boolean {
  return kindOf(left) === 'uuid' && kindOf(right) === 'uuid';
}
