import { test, when } from '../../sql/condition.js';
import type { JsonDialect, StatementBudget } from '../../sql/dialect.js';
import type { Operand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';

/** Past the end of any text, and the sum of two still fits in 32 bits. */
const FAR = 1_000_000_000;

/** The names of the functions for the greater and the lesser of two integers. Both give null for a null. */
export interface Extremes {
  readonly greatest: Sql;
  readonly least: Sql;
}

/** As in standard SQL, the positions before 1 hold nothing, but count toward the length. `start` is used twice. */
export function substring(
  text: Sql,
  start: Sql,
  length: Sql | undefined,
  { greatest, least }: Extremes,
  cast = (number: Sql): Sql => number,
): Sql {
  const within = (number: Sql, min: number): Sql => cast(sql`${least}(${greatest}(${number}, ${min}), ${FAR})`);
  const count = length ? sql`, ${within(sql`${length} + ${least}(${start}, 1) - 1`, 0)}` : sql``;
  return sql`substr(${text}, ${within(start, 1)}${count})`;
}

/** Whether a `replace` can make its text longer. */
export function mayGrow([, old, replacement]: readonly Operand[]): boolean {
  const bytes = (value?: Operand): string | undefined => value?.bound?.trait?.((text) => sizeClass(text as string));
  return !(Number(bytes(replacement)) <= Math.min(Number(bytes(old)), SHORT));
}

const SHORT = 8;

/** Few values, since the plan depends on it. */
function sizeClass(text: string): string {
  return String(Math.min(Buffer.byteLength(text), SHORT + 1));
}

/** Nested calls multiply a text's size, so the size is worked out before the text is built. Uses each argument again. */
export function replaceWithinSize(
  [text, old, replacement]: readonly [Sql, Sql, Sql],
  { bytes, refuse }: Pick<JsonDialect, 'bytes' | 'refuse'>,
  { limits }: StatementBudget,
): Sql {
  const matches = sql`1.0 * (${bytes(text)} - ${bytes(sql`replace(${text}, ${old}, '')`)}) / nullif(${bytes(old)}, 0)`;
  const size = sql`(coalesce(${matches}, 0) * ${bytes(replacement)})`;
  const replaced = when(test(sql`${replacement} is not null`), sql`replace(${text}, ${old}, ${replacement})`);
  return when(test(sql`${size} > ${limits.resultBytes}`), refuse('resultBytes', bytes(text)), replaced);
}
