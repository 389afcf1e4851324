import type { ValueType } from '#checker';
import type { ValueDialect } from '../../../sql/dialect.js';
import { isNumeric, kindOf, storedType, type Operand } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import { isStoredAsJson, unmarshalled, type ArraySyntax } from '../../common/arrays.js';
import { asZeroOrOne } from '../../common/booleans.js';
import { boundType, columnType } from '../../common/scale.js';
import { withJsonNull } from '../../common/second-null.js';
import { arrayOf, written } from '../../common/values.js';
import { concat, json } from './json.js';
import { decode, encode, instantOf, parsedInstant } from './types.js';

const syntax: ArraySyntax = {
  literal: (text) => trusted(`'${text.replaceAll("'", "''")}'`),
  concat,
  hideQuotedCommas(text) {
    // Split at the quotes, every other part is a quoted item.
    const parts = concat([sql`'['`, sql`replace(json_quote(${text}), '\\"', '","')`, sql`']'`]);
    const part = sql`iif(fc_part.key % 2, replace(fc_part.value, ',', '\\u002c'), fc_part.value)`;
    return sql`(select group_concat(${join([part, sql`''`])} order by fc_part.key) from json_each(${parts}) fc_part)`;
  },
};

export const values: ValueDialect = {
  stored(column, type, nullable, sqlType) {
    const plain = { sql: normalize(column, storedType(type)), raw: column, type: columnType(type, sqlType), nullable };
    if (isStoredAsJson(type)) return withJsonNull(plain);
    return kindOf(plain) === 'boolean' ? asZeroOrOne(plain) : plain;
  },

  parameter(bound, type) {
    const slot = bound.slot((value) => encode(type, value));
    const text = written(type, decode(type, slot, bound.width));
    return { sql: text, type: boundType(bound, type), nullable: false, bound, fixed: true };
  },

  ormValue(bound, kind) {
    const slot = bound.slot(driverValue);
    // Drivers bind every number as a float, which a column of text would compare as "1.0".
    return kind === 'int32' || kind === 'boolean' ? sql`cast(${slot} as integer)` : slot;
  },

  literal: (text) => syntax.literal(text),
  cast,
  argument: (value, type) => sql`(${cast(value, type)})`,
  array: (items) =>
    items.some((item) => kindOf(item) === 'bytes') ? unsupported('put stored bytes in a list') : arrayOf(items, json),
};

export function cast(value: Operand, type: ValueType): Sql {
  const { kind } = storedType(type);
  if (kind === 'datetime') return instantOf(value);
  if (kind === 'float') return sql`cast(${value.sql} as real)`;
  return isNumeric(type) && kindOf(value) === 'text' ? sql`cast(${value.sql} as numeric)` : value.sql;
}

function normalize(column: Sql, type: ValueType): Sql {
  // A column's default, or a property that holds a string, leaves text there.
  if (type.kind === 'datetime') return sql`iif(typeof(${column}) = 'text', ${parsedInstant(column)}, ${column})`;
  return unmarshalled(column, type, syntax);
}

function driverValue(value: unknown): unknown {
  if (value instanceof Date || typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'object' && !ArrayBuffer.isView(value) ? JSON.stringify(value) : value;
}
