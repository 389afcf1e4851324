import type { ValueType } from '#checker';
import { test, when } from '../../../sql/condition.js';
import { isNumeric, operand, plainOf, storedType, type Operand } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import { jsonOrder } from '../../common/json-order.js';
import { repeated } from '../../common/repeated.js';
import { exactText, literal, typed } from './types.js';

const NUMBER_NAMES = ['INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'];
const NUMBER_TYPES = join(NUMBER_NAMES.map(literal));
const DAY = '[0-9]{4}-[0-9]{2}-[0-9]{2}';
const CLOCK = '[0-9]{2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?';
const ZONE = '[+-][0-9]{2}:[0-9]{2}';

export function jsonPath(json: Operand, keys: readonly Operand[], type: ValueType): Operand {
  const path = sql`concat(${join([sql`'$'`, ...keys.flatMap((key) => [sql`'.'`, sql`json_quote(${key.sql})`])])})`;
  return operand(valueIn(repeated(sql`json_extract(${plainOf(json).sql}, ${path})`), storedType(type)), type);
}

/** MySQL compares JSON by its meaning. MariaDB compares its text, and alone reads the comment that mends that. */
export function canonical(document: Sql): Sql {
  return sql`(/*M! json_normalize*/(json_extract(${document}, '$')))`;
}

export function documentOrder(document: Sql): Operand[] {
  return jsonOrder({
    type: sql`json_type(${repeated(document)})`,
    ranks: [['NULL'], ['STRING'], NUMBER_NAMES, ['BOOLEAN'], ['ARRAY'], ['OBJECT']],
    number: valueIn(document, { kind: 'float' }),
    text: exactText(sql`json_unquote(${document})`),
  });
}

/** As in PostgreSQL, the strings in a list count as its keys. */
export function keysOf(document: Sql): Sql {
  return sql`coalesce(json_keys(${repeated(document)}), json_merge_preserve('[]', ${document}))`;
}

function valueIn(json: Sql, type: ValueType): Sql {
  const only = (types: Sql, value: Sql): Sql => when(test(sql`json_type(${json}) in (${types})`), value);
  const text = sql`json_unquote(${json})`;
  // JSON holds dates and the like as strings. One that does not parse is null, as any other type is.
  const like = (form: string, value: Sql): Sql => when(test(sql`${text} regexp '^${trusted(form)}$'`), value);
  if (type.kind === 'float') return only(NUMBER_TYPES, typed(text, type));
  if (isNumeric(type)) return only(NUMBER_TYPES, typed(text, { kind: 'decimal' }));
  switch (type.kind) {
    case 'boolean':
      return only(sql`'BOOLEAN'`, sql`(${text} = 'true')`);
    case 'array':
      return only(sql`'ARRAY'`, json);
    case 'json':
    case 'embeddable':
      return when(test(sql`json_type(${json}) <> 'NULL'`), json);
    case 'datetime':
      return like(`${DAY}([T ]${CLOCK}(Z|${ZONE})?)?`, inUtc(text));
    case 'date':
      return like(`${DAY}([T ].*)?`, typed(sql`left(${text}, 10)`, type));
    case 'time':
      return like(CLOCK, typed(text, type));
    case 'bytes':
      return unsupported('read bytes inside JSON');
    default:
      return only(sql`'STRING'`, exactText(text));
  }
}

/** `convert_tz` would leave alone what lies outside the years of a `timestamp`. */
function inUtc(text: Sql): Sql {
  const local = typed(sql`regexp_replace(${text}, '(Z|${trusted(ZONE)})$', '')`, { kind: 'datetime' });
  const offset = when(
    test(sql`${text} regexp '${trusted(ZONE)}$'`),
    sql`time_to_sec(trim(leading '+' from right(${text}, 6)))`,
    sql`0`,
  );
  return sql`(${local} - interval ${offset} second)`;
}
