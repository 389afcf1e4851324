import { and, test, type Condition } from '../../../sql/condition.js';
import { FIRST_ACCENT, LAST_ACCENT, wordPattern } from '../../../sql/folding.js';
import type { Operand, Bound } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import type { OwnFunctions } from '../../common/functions.js';
import { keysOf } from './documents.js';
import { exactText, literal } from './types.js';

/* Most collations ignore case and accents. The language has other functions for that, so these do not. */

const BACKSLASH = literal('\\');

export const predicates: OwnFunctions<'mysql'>['predicates'] = {
  like: exactly(like),
  ilike: exactly((text, pattern) => like(sql`lower(${text})`, sql`lower(${pattern})`)),
  contains: exactly((text, part) => test(sql`locate(${part}, ${text}) > 0`)),
  icontains: exactly((text, part) => test(sql`locate(lower(${part}), lower(${text})) > 0`)),
  startsWith: (text, part) =>
    and([indexedPrefix(text, part), test(sql`locate(${exactText(part.sql)}, ${exactText(text.sql)}) = 1`)]),
  endsWith: exactly((text, part) => test(sql`locate(reverse(${part}), reverse(${text})) = 1`)),
  search,
  hasKey: (json, key) => test(sql`json_contains(${keysOf(json.sql)}, json_array(${key.sql}))`),
  hasAnyKey: (json, keys) => test(sql`json_overlaps(${keysOf(json.sql)}, ${keys.sql})`),
  hasAllKeys: (json, keys) => test(sql`json_contains(${keysOf(json.sql)}, ${keys.sql})`),
};

function exactly(compare: (text: Sql, part: Sql) => Condition): (text: Operand, part: Operand) => Condition {
  return (text, part) => compare(exactText(text.sql), exactText(part.sql));
}

/** The accents are taken out first: a pattern that had to pass over them could reach MySQL's limit on backtracking. */
function search(text: Operand, { bound }: Operand): Condition {
  const escape = (point: number): string => `\\x{${point.toString(16)}}`;
  const accents = literal(`[${escape(FIRST_ACCENT)}-${escape(LAST_ACCENT)}]`);
  const pattern = (bound as Bound).slot((word) => wordPattern(word as string, escape));
  return test(sql`regexp_replace(${exactText(text.sql)}, ${accents}, '') regexp ${exactText(pattern)}`);
}

function like(text: Sql, pattern: Sql): Condition {
  return test(sql`${text} like ${pattern} escape ${BACKSLASH}`);
}

/** A wider test in the column's own collation, which its index can serve. Any character set holds ASCII. */
function indexedPrefix({ raw }: Operand, { bound }: Operand): Condition {
  if (!raw || !bound) return true;
  return test(sql`${raw} like ${bound.slot((prefix) => `${/^[ -$&-[\]^`-~]*/.exec(prefix as string)?.[0]}%`)}`);
}
