import type { Call } from '#checker';
import { and, test, type Condition } from '../../../sql/condition.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { containerTest } from './documents.js';
import { exactText, literal } from './types.js';

/* Most collations ignore case and accents. The language has other functions for that, so these do not. */

const BACKSLASH = literal('\\');

export function predicate(name: Call['name'], [subject, other]: readonly Operand[]): Condition {
  if (!subject || !other) throw new Error(`${name} takes two arguments.`);
  const [text, part] = [exactText(subject.sql), exactText(other.sql)];
  switch (name) {
    case 'like':
      return like(text, part);
    case 'ilike':
      return like(sql`lower(${text})`, sql`lower(${part})`);
    case 'contains':
      return test(sql`locate(${part}, ${text}) > 0`);
    case 'icontains':
      return test(sql`locate(lower(${part}), lower(${text})) > 0`);
    case 'startsWith':
      return and([indexedPrefix(subject, other), test(sql`locate(${part}, ${text}) = 1`)]);
    case 'endsWith':
      return test(sql`locate(reverse(${part}), reverse(${text})) = 1`);
    default:
      return containerTest(name, subject, other);
  }
}

function like(text: Sql, pattern: Sql): Condition {
  return test(sql`${text} like ${pattern} escape ${BACKSLASH}`);
}

/** A wider test in the column's own collation, which its index can serve. Any character set holds ASCII. */
function indexedPrefix({ raw }: Operand, { bound }: Operand): Condition {
  if (!raw || !bound) return true;
  return test(sql`${raw} like ${bound.slot((prefix) => `${/^[ -$&-[\]^`-~]*/.exec(prefix as string)?.[0]}%`)}`);
}
