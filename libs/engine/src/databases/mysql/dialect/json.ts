import { isPrecise, type ValueType } from '#checker';
import { limitMarker, type MarkedLimit } from '../../../execute/errors.js';
import type { JsonDialect } from '../../../sql/dialect.js';
import { isNumeric, storedType } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { isDocument, isQuotedNumber } from '../../common/arrays.js';
import { readable } from '../../common/values.js';
import { typed } from './types.js';

/*
 * Text that outgrows the server's limits raises nothing: `concat` gives null, and `group_concat` is cut short.
 * So a null is refused where it appears, and a result is refused at a size that any cut list would pass.
 */

export const json: JsonDialect = {
  json: (value) => jsonOf(readable(value), storedType(value.type)),
  concat: (parts) => sql`coalesce(concat(${join(parts)}), ${refuse('resultBytes')})`,
  joinRows: (item, orderBy, separator) => sql`group_concat(${item}${orderBy} separator ${separator})`,
  bytes: (text) => sql`octet_length(${text})`,
  maxBytes: (limit) => sql`least(${limit}, least(@@group_concat_max_len, @@max_allowed_packet) - 4)`,
  hex: (text) => sql`lower(hex(${text}))`,
  refuse,
};

/** The error for a number that is out of range quotes its expression. */
function refuse(limit: MarkedLimit): Sql {
  return sql`exp(length('${trusted(limitMarker(limit))}') * 1000)`;
}

/** The value as a client would see it, without the quotes. */
export function textOf(value: Sql, type: ValueType): Sql {
  switch (type.kind) {
    case 'datetime':
      if (isPrecise(type)) return sql`replace(date_format(${value}, '%Y-%m-%dT%H:%i:%s.%fZ'), '000Z', 'Z')`;
      return sql`concat(left(date_format(${value}, '%Y-%m-%dT%H:%i:%s.%f'), 23), 'Z')`;
    case 'date':
      return sql`date_format(${value}, '%Y-%m-%d')`;
    case 'time':
      return withoutZeros(sql`time_format(${value}, '%H:%i:%s.%f')`);
    case 'bytes':
      return sql`replace(to_base64(${value}), char(10 using ascii), '')`;
    case 'decimal':
      return type.scale === undefined ? withoutZeros(sql`(${value} + 0.0)`) : sql`concat(${typed(value, type)})`;
    case 'float':
      return floatText(value);
    default:
      return sql`concat(${value})`;
  }
}

/** A plain cast has room for about 23 characters, and would round a longer number or cut the text around it. */
export function floatText(value: Sql): Sql {
  return sql`nullif(trim(trailing '.0' from json_extract(json_array(${value}), '$[0]')), 'null')`;
}

function jsonOf(value: Sql, type: ValueType): Sql {
  if (isDocument(type)) return value;
  if (type.kind === 'boolean') return sql`elt((${value} <> 0) + 1, 'false', 'true')`;
  const text = ['text', 'enum', 'uuid'].includes(type.kind) ? value : textOf(value, type);
  return isNumeric(type) && !isQuotedNumber(type) ? text : sql`json_quote(convert(${text} using utf8mb4))`;
}

function withoutZeros(withPoint: Sql): Sql {
  return sql`trim(trailing '.' from trim(trailing '0' from ${withPoint}))`;
}
