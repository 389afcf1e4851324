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

const LEAP_YEAR = '([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)';
const MONTH_AND_DAY = '((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)';
const DAY = `(?!0000)([0-9]{4}-${MONTH_AND_DAY}|${LEAP_YEAR}-02-29)`;
const CLOCK = '(([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9})?|:60)?|24:00(:00)?)';
const ZONE = '( ?(Z|UTC|[+-](0[0-9]|1[0-5])(:?[0-5][0-9])?))';
const MOMENT = `-?infinity|${DAY}([T ]${CLOCK}${ZONE}?)?`;

/** The ISO 8601 forms, and no text that a cast would fail on: `pg_input_is_valid` came only with PostgreSQL 16. */
const FORMS: Partial<Record<ValueType['kind'], string>> = {
  date: MOMENT,
  datetime: MOMENT,
  time: `${CLOCK}${ZONE}?`,
  interval: `P(?=T?[0-9-])${amounts('YMWD')}(T(?=[0-9-])${amounts('HMS')})?|[0-9]{2,7}:[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9})?)?`,
  uuid: '[0-9a-fA-F]{4}(-?[0-9a-fA-F]{4}){7}',
};

function amounts(units: string): string {
  return [...units].map((unit) => `(-?[0-9]{1,7}([.][0-9]{1,9})?${unit})?`).join('');
}

/** JSON holds dates and the like as strings. One that does not parse is null, as any other type is. */
function parsed(text: Sql, type: ValueType): Sql {
  const zoned = sql`${text} ~ ':[0-9.]+${trusted(ZONE)}$'`;
  const value =
    type.kind === 'datetime'
      ? sql`case when ${zoned} then ${text}::timestamptz at time zone 'UTC' else ${text}::timestamp end`
      : sql`${text}::${typeName(type)}`;
  return sql`case when ${text} ~ '^(${trusted(FORMS[type.kind] ?? '')})$' then ${value} end`;
}
