import { and, test, type Condition } from '../../../sql/condition.js';
import { FIRST_ACCENT, LAST_ACCENT, wordPattern } from '../../../sql/folding.js';
import { isNumeric, storedType, type Operand, type Bound } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import type { OwnFunctions } from '../../common/functions.js';
import { isTextual, typeName } from './types.js';
import { untyped } from './values.js';

export const predicates: OwnFunctions<'postgres'>['predicates'] = {
  contains: (text, part) => test(sql`${asText(text)} like ${pattern(part, '%', '%')}`),
  icontains: (text, part) => test(sql`${asText(text)} ilike ${pattern(part, '%', '%')}`),
  startsWith(text, part) {
    const starts = (value: Sql): Condition => test(sql`${value} like ${pattern(part, '', '%')}`);
    // An index of a padded column serves only the column as it is.
    const isPadded = text.type.kind === 'text' && text.type.padded === true;
    return and([!isPadded || !text.raw || !part.bound || starts(text.raw), starts(asText(text))]);
  },
  endsWith: (text, part) => test(sql`${asText(text)} like ${pattern(part, '%', '')}`),
  search: (text, word) => test(sql`${asText(text)} ~ ${(word.bound as Bound).slot(searchPattern)}::text`),
  includes: (whole, part) => containers(whole, sql`@>`, part),
  containedBy: (part, whole) => containers(part, sql`<@`, whole),
  overlaps: (a, b) => (typeName(a.type) === 'jsonb' ? jsonOverlap(a, b) : containers(a, sql`&&`, b)),
};

/** Text is left uncast, so that a `citext` column keeps ignoring case. */
export function asText(value: Operand): Sql {
  const type = storedType(value.type);
  // `like` would see the padding, which a cast takes off.
  if (type.kind !== 'text' || type.padded) return sql`${value.sql}::text`;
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

function searchPattern(word: unknown): string {
  const escape = (point: number): string => `\\U${point.toString(16).padStart(8, '0')}`;
  return wordPattern(word as string, escape, `[${escape(FIRST_ACCENT)}-${escape(LAST_ACCENT)}]*`);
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
