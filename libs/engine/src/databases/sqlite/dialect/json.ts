import type { ValueType } from '#checker';
import { limitMarker } from '../../../execute/errors.js';
import type { JsonDialect } from '../../../sql/dialect.js';
import { isNumeric, storedType } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import { isDocument, isQuotedNumber } from '../../common/arrays.js';
import { readable } from '../../common/values.js';
import { BYTES_MARK } from '../bytes.js';
import { formatted, named } from './types.js';

/** Well under SQLite's bounds on the height of an expression and on a function's arguments. */
const MAX_CHAIN = 64;
const MARK = sql`char(${BYTES_MARK.charCodeAt(0)})`;

export const json: JsonDialect = {
  json: (value) => jsonOf(readable(value), storedType(value.type)),
  // SQLite compares each bound operand of `||` with all before it, but not those of a function.
  concat: (parts) => chained(parts, (some) => sql`concat(${join(some)})`),
  // A derived table with a limit is read in its order.
  joinRows: (item, _, separator) => sql`group_concat(${item}, ${separator})`,
  unmerged: sql`limit -1 offset 0`,
  bytes: (text) => sql`octet_length(${text})`,
  maxBytes: (limit) => sql`${limit}`,
  hex: (text) => (text.includes(MARK) ? unsupported('make a global id of a key of bytes') : sql`lower(hex(${text}))`),
  // SQLite has no way to raise outside a trigger, but it quotes a bad path in its error.
  refuse: (limit, witness) => sql`json_extract('0', '${trusted(limitMarker(limit))} ' || ${witness})`,
};

/** Null where any part is. */
export function concat(parts: readonly Sql[]): Sql {
  return chained(parts, (some) => trusted(`(${some.join(' || ')})`));
}

function chained(parts: readonly Sql[], joinSome: (some: readonly Sql[]) => Sql): Sql {
  if (parts.length <= MAX_CHAIN) return joinSome(parts);
  const chunks = Array.from({ length: Math.ceil(parts.length / MAX_CHAIN) }, (_, index) =>
    joinSome(parts.slice(index * MAX_CHAIN, (index + 1) * MAX_CHAIN)),
  );
  return chained(chunks, joinSome);
}

/** The value as a client would see it, without the quotes. */
export function textOf(value: Sql, type: ValueType): Sql {
  if (type.kind === 'datetime') return formatted(sql`'%Y-%m-%dT%H:%M:%fZ'`, value);
  if (type.kind === 'decimal' && type.scale !== undefined) return withScale(value, type.scale);
  // Through text and back, 2.0 becomes 2.
  const shortest = type.kind === 'decimal' || type.kind === 'float';
  return sql`(${shortest ? sql`cast(${value} || '' as numeric)` : value} || '')`;
}

/** Any column may hold any type, so nothing is written into the JSON unchecked. */
function jsonOf(value: Sql, type: ValueType): Sql {
  if (isDocument(type)) return sql`json(${value})`;
  if (type.kind === 'boolean') return sql`case ${value} <> 0 when 1 then 'true' when 0 then 'false' end`;
  if (type.kind === 'bytes') return named(value, markedBytes);
  // `quote` keeps every digit of a float. Older versions spell infinity as a word.
  if (type.kind === 'float') return sql`nullif(replace(quote(${value} + 0.0), 'Inf', '9.0e+999'), 'NULL')`;
  if (type.kind === 'decimal' && type.asNumber) return textOf(value, type);
  return sql`json_quote(${isNumeric(type) && !isQuotedNumber(type) ? value : textOf(value, type)})`;
}

function withScale(value: Sql, scale: number): Sql {
  const zeros = trusted(scale > 0 ? `.${'0'.repeat(scale)}` : '');
  return named(value, (number) => {
    // A float holds 15 digits for certain, and an integer all of its own.
    const fraction = sql`printf('%.${scale}f', ${number})`;
    return sql`case typeof(${number}) when 'integer' then ${number} || '${zeros}' when 'null' then null else ${fraction} end`;
  });
}

function markedBytes(bytes: Sql): Sql {
  return sql`case when ${bytes} is not null then ${concat([MARK, sql`hex(${bytes})`, MARK])} end`;
}
