import type { ValueType } from '#checker';
import { and, exists, not, test, type Condition } from '../../../sql/condition.js';
import { isNumeric, operand, storedType, type Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { unsupported } from '../../../sql/unsupported.js';
import type { OwnFunctions } from '../../common/functions.js';
import { jsonOrder } from '../../common/json-order.js';
import { named, parsedInstant } from './types.js';

/* JSON and arrays. Keys are looked up with `json_each`, since a path cannot spell every key. */

/** A row of `json_each` or `json_tree`, or a whole document. */
interface JsonNode {
  readonly type: Sql;
  readonly value: Sql;
}

const ITEM: JsonNode = nodeAt(sql`fc_item`);

export function jsonPath(json: Operand, keys: readonly Operand[], type: ValueType): Operand {
  const value = keys.reduce((document, key, index) => {
    const item = index === keys.length - 1 ? typed(ITEM, type) : only(ITEM, sql`'object'`, ITEM.value);
    return sql`(select ${item} from json_each(${document}) fc_item where fc_item.key = ${key.sql})`;
  }, json.sql);
  return operand(keys.length > 0 ? value : named(value, (whole) => typed(rootOf(whole), type)), type);
}

/** A select of the items of an array, as values of that type. */
export function itemsOf(list: Sql, type: ValueType, use: (item: Sql) => Sql): Sql {
  return sql`select ${use(typed(ITEM, type))} from json_each(${list}) fc_item`;
}

/** Text that is the same for two documents exactly when they are equal, whatever the order of their keys. */
export function canonical(document: Sql): Sql {
  const leaf = sql`iif(fc_node.type = 'real', cast(fc_node.atom || '' as numeric), fc_node.atom)`;
  const node = sql`json_array(fc_node.fullkey, ${kindOf(nodeAt(sql`fc_node`))}, ${leaf})`;
  return sql`(select group_concat(${node}, '' order by fc_node.fullkey) from json_tree(${document}) fc_node)`;
}

export function documentOrder(document: Sql): Operand[] {
  const { type, value } = rootOf(document);
  return jsonOrder({
    type,
    ranks: [['null'], ['text'], ['integer', 'real'], ['false', 'true'], ['array'], ['object']],
    number: typed({ type, value }, { kind: 'float' }),
    text: sql`${value} || ''`,
  });
}

export const documentPredicates = {
  includes,
  containedBy: (part, whole) => includes(whole, part),
  overlaps: (a, b) => exists(sql`select 1 from json_each(${a.sql}) fc_item where fc_item.atom in (${atomsOf(b.sql)})`),
  hasKey: (json, key) => test(sql`${key.sql} in (${keysOf(json.sql)})`),
  hasAnyKey: (json, keys) => exists(sql`${atomsOf(keys.sql)} intersect ${keysOf(json.sql)}`),
  hasAllKeys: (json, keys) =>
    and([
      test(sql`${json.sql} is not null`),
      test(sql`${keys.sql} is not null`),
      not(exists(sql`${atomsOf(keys.sql)} where fc_atom.atom is not null except ${keysOf(json.sql)}`)),
    ]),
} satisfies Partial<OwnFunctions<'sqlite'>['predicates']>;

function atomsOf(list: Sql): Sql {
  return sql`select fc_atom.atom from json_each(${list}) fc_atom`;
}

/** As in PostgreSQL, the strings in a list count as its keys. */
function keysOf(document: Sql): Sql {
  const key = sql`iif(typeof(fc_key.key) = 'text', fc_key.key, ${only(nodeAt(sql`fc_key`), sql`'text'`, sql`fc_key.atom`)})`;
  return sql`select ${key} from json_each(${document}) fc_key`;
}

/** SQL cannot recurse here, so the test is written out as deep as the given side goes. */
function includes(whole: Operand, part: Operand): Condition {
  const given = part.bound ?? whole.bound;
  const flat = storedType(whole.type).kind === 'array';
  const depth = flat
    ? 1
    : Number(given?.trait?.((value) => String(depthOf(value))) ?? unsupported('look for stored JSON in stored JSON'));
  const [outer, inner] = [rootOf(sql`fc_pair.whole`), rootOf(sql`fc_pair.part`)];
  const listed = sql`exists (select 1 from json_each(fc_pair.whole) fc_item where ${holds(ITEM, inner, 0)})`;
  const found = sql`iif(${outer.type} = 'array' and ${inner.type} <> 'array', ${listed}, ${holds(outer, inner, depth)})`;
  return test(sql`(select ${found} from (select ${whole.sql} as whole, ${part.sql} as part) fc_pair)`);
}

function holds(whole: JsonNode, part: JsonNode, depth: number): Sql {
  const [outer, inner] = [sql`fc_whole${depth}`, sql`fc_part${depth}`];
  const nested = (): Sql => {
    const placed = sql`(${part.type} = 'array' or ${outer}.key = ${inner}.key)`;
    const match = sql`select 1 from json_each(${whole.value}) ${outer} where ${placed} and ${holds(nodeAt(outer), nodeAt(inner), depth - 1)}`;
    return sql`not exists (select 1 from json_each(${part.value}) ${inner} where not exists (${match}))`;
  };
  const alike = sql`iif(${part.type} in ('array', 'object'), ${depth > 0 ? nested() : sql`0`}, ${whole.value} is ${part.value})`;
  return sql`iif(${kindOf(whole)} = ${kindOf(part)}, ${alike}, 0)`;
}

function depthOf(value: unknown): number {
  // An exact number is an object too, but only adds a level that is never reached.
  if (typeof value !== 'object' || value === null) return 0;
  return 1 + Object.values(value).reduce((most: number, inner) => Math.max(most, depthOf(inner)), 0);
}

function typed(node: JsonNode, declared: ValueType): Sql {
  const type = storedType(declared);
  const { value } = node;
  const text = (result: Sql): Sql => only(node, sql`'text'`, result);
  // SQLite would also take words such as "now", and numbers of days.
  const moment = (result: Sql): Sql => text(sql`iif(${value} glob '[0-9][0-9][0-9][0-9]-*', ${result}, null)`);
  if (isNumeric(type)) return only(node, sql`'integer', 'real'`, value);
  switch (type.kind) {
    case 'boolean':
      return only(node, sql`'true', 'false'`, value);
    case 'array':
      return only(node, sql`'array'`, value);
    case 'json':
    case 'embeddable':
      return sql`case ${node.type} when 'null' then null when 'true' then 'true' when 'false' then 'false' when 'text' then json_quote(${value}) when 'real' then quote(${value}) else ${value} || '' end`;
    case 'datetime':
      return moment(parsedInstant(value));
    case 'date':
      return moment(
        sql`iif(date(substr(${value}, 1, 10), '+0 days') = substr(${value}, 1, 10), substr(${value}, 1, 10), null)`,
      );
    case 'time':
      return text(sql`iif(${value} glob '[0-9][0-9]:*', time(${value}), null)`);
    case 'bytes':
      return unsupported('read bytes inside JSON');
    default:
      return text(value);
  }
}

function only(node: JsonNode, types: Sql, result: Sql): Sql {
  return sql`case when ${node.type} in (${types}) then ${result} end`;
}

/** JSON has one type of number. */
function kindOf({ type }: JsonNode): Sql {
  return sql`replace(${type}, 'integer', 'real')`;
}

function nodeAt(alias: Sql): JsonNode {
  return { type: sql`${alias}.type`, value: sql`${alias}.value` };
}

function rootOf(document: Sql): JsonNode {
  return { type: sql`json_type(${document})`, value: sql`json_extract(${document}, '$')` };
}
