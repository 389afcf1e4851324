import type { ValueType } from '#checker';
import { isNumeric, operand, plainOf, storedType, type Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { named } from './reuse.js';
import { typeName } from './types.js';

export function jsonPath(json: Operand, keys: readonly Operand[], type: ValueType): Operand {
  const inner = keys.reduce((value, key) => sql`(${value} -> ${key.sql})`, plainOf(json).sql);
  return operand(typed(inner, storedType(type)), type);
}

function typed(json: Sql, type: ValueType): Sql {
  const only = (kind: 'number' | 'boolean' | 'string' | 'array'): Sql =>
    sql`jsonb_path_query_first(${json}, 'strict $ ? (@.type() == "${trusted(kind)}")')`;
  const text = sql`(${only('string')} #>> '{}')`;
  if (typeName(type) === 'jsonb') return sql`nullif(${json}, 'null')`;
  if (isNumeric(type)) return sql`${only('number')}::numeric`;
  switch (type.kind) {
    case 'boolean':
      return sql`${only('boolean')}::boolean`;
    case 'text':
    case 'enum':
      return text;
    case 'bytes':
      return sql`coalesce(decode(${text}, 'base64'), ${bufferBytes(json)})`;
    case 'array':
      return named(only('array'), (list) => {
        const items = sql`select ${typed(sql`fc_item`, storedType(type.item))} from jsonb_array_elements(${list}) fc_item`;
        return sql`case when ${list} is not null then array(${items}) end`;
      });
    default:
      return named(text, (value) => parsed(value, type));
  }
}

/** In an embeddable, MikroORM leaves bytes as the JSON of a Buffer: `{ "data": [1, 2] }`. */
function bufferBytes(json: Sql): Sql {
  const hex = sql`string_agg(lpad(to_hex(fc_byte::int), 2, '0'), '')`;
  return sql`(select decode(${hex}, 'hex') from jsonb_path_query(${json}, 'lax $.data[*]') fc_byte)`;
}

/** JSON holds dates and the like as strings. One that does not parse is null, as any other type is. */
function parsed(text: Sql, type: ValueType): Sql {
  const name = typeName(type);
  // PostgreSQL would also take words such as "now".
  const plausible = type.kind === 'uuid' ? sql`true` : sql`${text} ~ '^(-?P|[0-9]{2}:|[0-9]{4}-|-?infinity$)'`;
  const zoned = sql`${text} ~* ':[0-9.]+ ?(Z|[+-][0-9:]+)$'`;
  const value =
    type.kind === 'datetime'
      ? sql`case when ${zoned} then ${text}::timestamptz at time zone 'UTC' else ${text}::timestamp end`
      : sql`${text}::${name}`;
  return sql`case when ${plausible} and pg_input_is_valid(${text}, '${name}') then ${value} end`;
}
