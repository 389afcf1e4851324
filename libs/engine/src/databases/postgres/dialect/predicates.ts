import type { Call } from '#checker';
import { test, type Condition } from '../../../sql/condition.js';
import { isNumeric, storedType, type Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { isTextual, typeName } from './types.js';
import { untyped } from './values.js';

export function predicate(name: Call['name'], [subject, other]: readonly Operand[]): Condition {
  if (!subject || !other) throw new Error(`${name} takes two arguments.`);
  const text = asText(subject);
  switch (name) {
    case 'like':
      return test(sql`${text} like ${asText(other)}`);
    case 'ilike':
      return test(sql`${text} ilike ${asText(other)}`);
    case 'contains':
      return test(sql`${text} like ${pattern(other, '%', '%')}`);
    case 'icontains':
      return test(sql`${text} ilike ${pattern(other, '%', '%')}`);
    case 'startsWith':
      return test(sql`${text} like ${pattern(other, '', '%')}`);
    case 'endsWith':
      return test(sql`${text} like ${pattern(other, '%', '')}`);
    case 'includes':
      return containers(subject, sql`@>`, other);
    case 'containedBy':
      return containers(subject, sql`<@`, other);
    case 'overlaps':
      return typeName(subject.type) === 'jsonb' ? jsonOverlap(subject, other) : containers(subject, sql`&&`, other);
    case 'hasKey':
      return test(sql`${subject.sql} ? ${asText(other)}`);
    case 'hasAnyKey':
      return test(sql`${subject.sql} ?| ${other.sql}::text[]`);
    case 'hasAllKeys':
      return test(sql`${subject.sql} ?& ${other.sql}::text[]`);
    default:
      throw new Error(`${name} is not a test.`);
  }
}

/** Text is left uncast, so that a `citext` column keeps ignoring case. */
export function asText(value: Operand): Sql {
  const type = storedType(value.type);
  if (type.kind !== 'text') return sql`${value.sql}::text`;
  // As a client sees it, which a cast does not always give.
  return type.native && !value.bound ? sql`(to_jsonb(${value.sql}) #>> '{}')` : value.sql;
}

/** A `like` pattern that finds the text literally. Through `like`, a prefix or trigram index can serve the search. */
function pattern(text: Operand, before: '%' | '', after: '%' | ''): Sql {
  const escaped = (value: unknown): string => `${before}${String(value).replace(/[\\%_]/g, '\\$&')}${after}`;
  if (text.bound) return sql`${text.bound.slot(escaped)}::text`;
  const inner = sql`regexp_replace(${text.sql}::text, E'[\\\\\\\\%_]', E'\\\\\\\\\\\\&', 'g')`;
  return sql`(${before ? sql`'%' || ` : sql``}${inner}${after ? sql` || '%'` : sql``})`;
}

function containers(left: Operand, operator: Sql, right: Operand): Condition {
  const type = storedType(left.type);
  if (type.kind !== 'array' || typeName(type) === 'jsonb') return test(sql`${left.sql} ${operator} ${asJson(right)}`);
  // These operators need one type on both sides. Without a cast the column's index can serve them.
  const fits = isTextual(type.item) || right.bound?.width === 'int32' || !isNumeric(type.item);
  if (right.bound && !left.bound && fits) return test(sql`${left.sql} ${operator} ${untyped(right)}`);
  const name = isNumeric(type.item) ? sql`numeric[]` : typeName(type);
  return test(sql`${left.sql}::${name} ${operator} ${right.sql}::${name}`);
}

function jsonOverlap(left: Operand, right: Operand): Condition {
  const variables = sql`jsonb_build_object('other', ${asJson(right)})`;
  return test(sql`jsonb_path_exists(${left.sql}, 'lax $[*] ? (@ == $other[*])', ${variables})`);
}

function asJson(value: Operand): Sql {
  return typeName(value.type) === 'jsonb' ? value.sql : sql`to_jsonb(${value.sql})`;
}
