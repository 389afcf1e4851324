import { test, type Condition, when } from '../../../sql/condition.js';
import { FIRST_ACCENT, LAST_ACCENT, spellingsOf } from '../../../sql/folding.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, type Sql, trusted } from '../../../sql/sql.js';
import type { OwnFunctions } from '../../common/functions.js';
import { documentPredicates } from './documents.js';
import { named } from './types.js';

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

const ANY_ACCENT = trusted(`'*[${String.fromCodePoint(FIRST_ACCENT)}-${String.fromCodePoint(LAST_ACCENT)}]*'`);

export const predicates: OwnFunctions<'sqlite'>['predicates'] = {
  like: (text, pattern) =>
    glob(text, boundAs(pattern, (like) => fromLike(like, exactly)) ?? replaced(literally(pattern), WILDCARDS)),
  ilike(text, pattern) {
    const bound = boundAs(pattern, (like) => fromLike(like, inAnyCase));
    return bound ? glob(text, bound) : test(sql`${text.sql} like ${pattern.sql} escape '\\'`);
  },
  contains: (text, part) => test(sql`instr(${text.sql}, ${part.sql}) > 0`),
  icontains(text, part) {
    const bound = boundAs(part, (value) => `*${Array.from(value, inAnyCase).join('')}*`);
    return bound ? glob(text, bound) : test(sql`instr(lower(${text.sql}), lower(${part.sql})) > 0`);
  },
  startsWith: (text, part) =>
    glob(text, boundAs(part, (value) => `${exactly(value)}*`) ?? sql`(${literally(part)} || '*')`),
  endsWith: (text, part) =>
    glob(text, boundAs(part, (value) => `*${exactly(value)}`) ?? sql`('*' || ${literally(part)})`),
  search: (text, word) => test(sql`${withoutAccents(text.sql)} glob ${boundAs(word, inAnySpelling) as Sql}`),
  ...documentPredicates,
};

function glob(text: Operand, pattern: Sql): Condition {
  return test(sql`${text.sql} glob ${pattern}`);
}

/** Where the text is bound, its pattern is made in JavaScript. */
function boundAs(text: Operand, toPattern: (text: string) => string): Sql | undefined {
  return text.bound?.slot((value) => toPattern(value as string));
}

function literally(text: Operand): Sql {
  return replaced(text.sql, LITERALLY);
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

function inAnySpelling(word: string): string {
  const classes = spellingsOf(word).map((forms) =>
    forms.length > 1 ? `[${forms.join('')}]` : exactly(forms.join('')),
  );
  return `*${classes.join('')}*`;
}

/** A pattern cannot pass over combining accents, so they are taken out, one after the other, of a text that has any. */
function withoutAccents(value: Sql): Sql {
  return named(value, (text) => {
    const next = sql`select replace(t, char(n), ''), n + 1 from fc_bare where n <= ${LAST_ACCENT}`;
    const bare = sql`with recursive fc_bare (t, n) as (select ${text}, ${FIRST_ACCENT} union all ${next}) select t from fc_bare where n > ${LAST_ACCENT}`;
    return when(test(sql`${text} glob ${ANY_ACCENT}`), sql`(${bare})`, text);
  });
}

function inAnyCase(character: string): string {
  const lower = character.toLowerCase();
  const forms = [character, lower, character.toUpperCase()].filter(
    (form) => [...form].length === 1 && form.toLowerCase() === lower,
  );
  return new Set(forms).size > 1 ? `[${[...new Set(forms)].join('')}]` : exactly(character);
}
