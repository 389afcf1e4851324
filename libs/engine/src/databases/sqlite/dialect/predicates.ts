import type { Call } from '#checker';
import { test, type Condition } from '../../../sql/condition.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { containerTest } from './documents.js';

/* SQLite's `like` ignores the case of ASCII letters and of no others, so patterns are matched with `glob`. */

type Replacement = readonly [from: Sql, to: Sql];

const LITERALLY: readonly Replacement[] = [
  [sql`'['`, sql`'[[]'`],
  [sql`'*'`, sql`'[*]'`],
  [sql`'?'`, sql`'[?]'`],
];

/** What is escaped waits as a control character while the wildcards are changed. */
const WILDCARDS: readonly Replacement[] = [
  [sql`'\\\\'`, sql`char(1)`],
  [sql`'\\%'`, sql`char(2)`],
  [sql`'\\_'`, sql`char(3)`],
  [sql`'\\'`, sql`''`],
  [sql`'%'`, sql`'*'`],
  [sql`'_'`, sql`'?'`],
  [sql`char(1)`, sql`'\\'`],
  [sql`char(2)`, sql`'%'`],
  [sql`char(3)`, sql`'_'`],
];

export function predicate(name: Call['name'], [subject, other]: readonly Operand[]): Condition {
  if (!subject || !other) throw new Error(`${name} takes two arguments.`);
  const given = (pattern: (text: string) => string): Sql | undefined =>
    other.bound?.slot((text) => pattern(text as string));
  const glob = (pattern: Sql): Condition => test(sql`${subject.sql} glob ${pattern}`);
  const literally = replaced(other.sql, LITERALLY);
  switch (name) {
    case 'like':
      return glob(given((text) => fromLike(text, exactly)) ?? replaced(literally, WILDCARDS));
    case 'ilike': {
      const pattern = given((text) => fromLike(text, inAnyCase));
      return pattern ? glob(pattern) : test(sql`${subject.sql} like ${other.sql} escape '\\'`);
    }
    case 'contains':
      return test(sql`instr(${subject.sql}, ${other.sql}) > 0`);
    case 'icontains': {
      const pattern = given((text) => `*${Array.from(text, inAnyCase).join('')}*`);
      return pattern ? glob(pattern) : test(sql`instr(lower(${subject.sql}), lower(${other.sql})) > 0`);
    }
    case 'startsWith':
      return glob(given((text) => `${exactly(text)}*`) ?? sql`(${literally} || '*')`);
    case 'endsWith':
      return glob(given((text) => `*${exactly(text)}`) ?? sql`('*' || ${literally})`);
    default:
      return containerTest(name, subject, other);
  }
}

function replaced(text: Sql, replacements: readonly Replacement[]): Sql {
  return replacements.reduce((inner, [from, to]) => sql`replace(${inner}, ${from}, ${to})`, text);
}

function fromLike(pattern: string, spell: (character: string) => string): string {
  return pattern.replace(/\\?([^])/gu, (token, character: string) =>
    token === '%' ? '*' : token === '_' ? '?' : spell(character),
  );
}

function exactly(text: string): string {
  return text.replace(/[[*?]/g, '[$&]');
}

function inAnyCase(character: string): string {
  const lower = character.toLowerCase();
  const forms = [character, lower, character.toUpperCase()].filter(
    (form) => [...form].length === 1 && form.toLowerCase() === lower,
  );
  return new Set(forms).size > 1 ? `[${[...new Set(forms)].join('')}]` : exactly(character);
}
