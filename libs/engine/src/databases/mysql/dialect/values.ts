import type { ValueType } from '#checker';
import type { ValueDialect } from '../../../sql/dialect.js';
import { isNumeric, kindOf, storedType, type Operand, isNullOperand } from '../../../sql/operand.js';
import { join, sql, type Sql } from '../../../sql/sql.js';
import { isStoredAsJson, unmarshalled, type ArraySyntax } from '../../common/arrays.js';
import { asZeroOrOne } from '../../common/booleans.js';
import { repeated } from '../../common/repeated.js';
import { boundType, columnType } from '../../common/scale.js';
import { withJsonNull, withSecondNull } from '../../common/second-null.js';
import { arrayOf, written } from '../../common/values.js';
import { json } from './json.js';
import { encode, literal, typed } from './types.js';

/** The next item, and the comma that ends it. */
const ITEM = literal('\\G("[^"]*"|[^,"]*),');
/** No JSON string holds this. */
const SEPARATOR = '\\s';
/** The item and the separator. Only MariaDB reads the comment, which has its spelling of a captured group. */
const SEPARATED = sql`coalesce(/*M! ${literal(`\\1\\${SEPARATOR}`)}, */ ${literal(`$1\\${SEPARATOR}`)})`;

const syntax: ArraySyntax = {
  literal,
  concat: (parts) => sql`concat(${join(parts)})`,
  hideQuotedCommas(text) {
    const hidden = sql`replace(regexp_replace(${text}, ${ITEM}, ${SEPARATED}), ',', ${literal('\\u002c')})`;
    return sql`replace(replace(${hidden}, ${literal(SEPARATOR)}, ','), '"', '')`;
  },
};

export const values: ValueDialect = {
  stored: (column, type, nullable, sqlType) =>
    evenedOut(
      {
        sql: normalize(column, storedType(type)),
        // An `enum` column compares as text but sorts by its members' positions.
        raw: /^enum\b/i.test(sqlType ?? '') ? sql`concat(${column})` : column,
        type: columnType(type, sqlType),
        nullable,
      },
      sqlType,
    ),

  parameter(bound, declared) {
    const type = boundType(bound, declared);
    const slot = bound.slot((value) => encode(type, value));
    return { sql: written(type, typed(slot, type, bound.width)), type, nullable: false, bound, fixed: true };
  },

  ormValue(bound, kind) {
    const slot = bound.slot(driverValue);
    return kind === 'int32' || kind === 'boolean' ? sql`cast(${slot} as signed)` : slot;
  },

  literal,
  cast,
  // `match` takes a bare column only.
  argument: (value, type) =>
    value.raw === value.sql && kindOf(value) === type.kind ? value.sql : sql`(${cast(value, type)})`,
  array: (items) => arrayOf(items, json),
};

function cast(value: Operand, type: ValueType): Sql {
  const { kind } = storedType(type);
  // A column of a recursion takes its type from its first row.
  if (kind === 'date' && isNullOperand(value)) return typed(value.sql, type);
  if (kind === kindOf(value)) return value.sql;
  const parsed = isNumeric(type) && kindOf(value) === 'text';
  return parsed || kind === 'float' || kind === 'datetime' ? typed(value.sql, type) : value.sql;
}

function normalize(column: Sql, type: ValueType): Sql {
  // A plain cast would turn 0.1 into 0.10000000149.
  if (type.kind === 'float' && type.single) return sql`cast(concat(${column}) as double)`;
  return unmarshalled(column, type, syntax);
}

/** Makes one value of those that are stored differently but read alike. */
function evenedOut(plain: Operand, sqlType: string | undefined): Operand {
  const kind = kindOf(plain);
  const { sql: column } = plain;
  const nullWhere = (is: Sql, isNot: Sql): Operand =>
    withSecondNull(plain, { is, isNot, value: sql`case when ${isNot} then ${repeated(column)} end` });
  // A strict `sql_mode` refuses the zero date as text, but not as a number.
  if (kind === 'date' || kind === 'datetime') return nullWhere(sql`${column} = 0`, sql`${column} > 0`);
  if (isStoredAsJson(plain.type)) {
    // `json_type` would fail on a column of text in which some row has no JSON.
    if (sqlType && !/^json$/i.test(sqlType)) return withJsonNull(plain);
    return nullWhere(sql`json_type(${column}) = 'NULL'`, sql`json_type(${column}) <> 'NULL'`);
  }
  return kind === 'boolean' ? asZeroOrOne(plain) : plain;
}

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return encode({ kind: 'datetime' }, value.toISOString());
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'object' && !ArrayBuffer.isView(value) ? JSON.stringify(value) : value;
}
