import { isPrecise, type ValueType } from '#checker';
import { limitMarker } from '../../../execute/errors.js';
import type { JsonDialect } from '../../../sql/dialect.js';
import { storedType } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { readable } from '../../common/values.js';
import { named, reused } from './reuse.js';
import { inUtc, typeName } from './types.js';

const MAX_ARGUMENTS = 100;
const SIMPLE_COLUMN = /^\w+\."[^"]+"$/;
/** The statement counts it itself, so it is an integer whatever the tables hold. */
const WALK_DEPTH = /^fc\d+_depth$/;

export const json: JsonDialect = {
  json: (value) => jsonOf(readable(value), storedType(value.type)),
  // `concat` prints a value straight into its buffer, which saves a cast to text, and it skips nulls.
  jsonParts({ raw, sql: column, type }) {
    if (type.kind === 'text') return [sql`coalesce(to_json(${column}), 'null')`];
    const quoted = (type.kind === 'bigint' || type.kind === 'decimal') && !type.asNumber;
    if (raw !== column || !SIMPLE_COLUMN.test(column) || !(quoted || type.kind === 'integer')) return undefined;
    // Only a number can be multiplied, and only a finite one gives zero.
    if (!quoted) return [column, sql`case ${column} * 0 when 0 then '' else coalesce(${checked(column)}, 'null') end`];
    const opening = sql`case when ${column} is null then 'null' else '"' end`;
    return [opening, asNumber(column), sql`case when ${column} is not null then '"' end`];
  },
  concat,
  joinRows: (item, _, separator) => sql`string_agg(${item}, ${separator})`,
  // What an assignment to `varchar(n)` calls. Its second argument counts four bytes of header.
  capped: (text, length) => sql`pg_catalog.varchar(${text}, ${length + 4}, false)`,
  unmerged: sql`offset 0`,
  bytes: (text) => sql`octet_length(${text})`,
  maxBytes: (limit) => sql`${limit}`,
  hex: (text) => sql`encode(convert_to(${text}, 'UTF8'), 'hex')`,
  // The witness keeps the planner from evaluating the cast ahead of the rows.
  refuse: (limit, witness) => sql`('${trusted(limitMarker(limit))} ' || ${witness}::text)::int::text`,
};

export function concat(parts: readonly Sql[]): Sql {
  if (parts.length <= MAX_ARGUMENTS) return sql`concat(${join(parts)})`;
  const chunks = Array.from({ length: Math.ceil(parts.length / MAX_ARGUMENTS) }, (_, index) =>
    concat(parts.slice(index * MAX_ARGUMENTS, (index + 1) * MAX_ARGUMENTS)),
  );
  return concat(chunks);
}

/** The value as a client would see it, without the quotes. */
export function textOf(value: Sql, type: ValueType): Sql {
  switch (type.kind) {
    case 'datetime':
      if (!isPrecise(type)) return formatted(value, sql`'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'`);
      return sql`replace(${formatted(value, sql`'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'`)}, '000Z', 'Z')`;
    case 'date':
      return formatted(value, sql`'YYYY-MM-DD'`);
    case 'interval':
      return named(value, isoDuration);
    case 'bytes':
      return sql`replace(encode(${value}, 'base64'), chr(10), '')`;
    default:
      return sql`${value}::text`;
  }
}

/** `to_char` gives null for an infinite moment. */
function formatted(moment: Sql, format: Sql): Sql {
  return reused(moment, (value) => sql`coalesce(to_char(${value}::timestamp, ${format}), ${value}::text)`);
}

/** A column that has been given another type has no such operator, so its text cannot get into the JSON. */
function asNumber(column: Sql): Sql {
  return sql`(+${column})`;
}

/** Fails unless its text is JSON. */
function checked(value: Sql): Sql {
  return sql`${value}::text::json::text`;
}

/** Nothing is written unchecked, and a table's column must have the type that it is mapped as. */
function jsonOf(value: Sql, type: ValueType): Sql {
  const isColumn = SIMPLE_COLUMN.test(value);
  switch (type.kind) {
    case 'integer':
      return WALK_DEPTH.test(value) ? sql`${value}::text` : checked(isColumn ? asNumber(value) : value);
    case 'boolean':
      return isColumn ? sql`(${value} and true)::text` : checked(value);
    case 'bigint':
    case 'decimal':
      return sql`to_json(${isColumn ? asNumber(value) : value}${type.asNumber ? sql`` : sql`::text`})::text`;
    case 'datetime':
    case 'interval':
    case 'bytes':
      return sql`('"' || ${textOf(value, type)} || '"')`;
    case 'array':
      return typeName(type) === 'jsonb' ? sql`${value}::jsonb::text` : arrayJson(value, storedType(type.item));
    case 'json':
    case 'embeddable':
      return sql`${value}::jsonb::text`;
    default:
      return sql`to_json(${value})::text`;
  }
}

function arrayJson(value: Sql, item: ValueType): Sql {
  if ((item.kind === 'bigint' || item.kind === 'decimal') && !item.asNumber)
    return sql`to_json(${value}::text[])::text`;
  if (!['datetime', 'interval', 'bytes'].includes(item.kind)) return sql`to_json(${value})::text`;
  const each = item.kind === 'datetime' ? inUtc(sql`fc_item`) : sql`fc_item`;
  const texts = (list: Sql): Sql => sql`array(select ${textOf(each, item)} from unnest(${list}) fc_item)`;
  return named(value, (list) => sql`case when ${list} is not null then to_json(${texts(list)})::text end`);
}

/** Built from its parts, since the text of an interval follows the session's IntervalStyle. */
function isoDuration(value: Sql): Sql {
  const part = (unit: Sql, letter: Sql): Sql =>
    sql`nullif(trim_scale(extract(${unit} from ${value})::numeric), 0) || '${letter}'`;
  const date = join([part(sql`year`, sql`Y`), part(sql`month`, sql`M`), part(sql`day`, sql`D`)]);
  const time = join([part(sql`hour`, sql`H`), part(sql`minute`, sql`M`), part(sql`second`, sql`S`)]);
  const text = sql`coalesce(nullif(rtrim(concat('P', ${date}, 'T', ${time}), 'T'), 'P'), 'PT0S')`;
  return sql`case when isfinite(${value}) then ${text} else ${value}::text end`;
}
