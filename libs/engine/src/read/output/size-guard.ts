import type { ValueType } from '#checker';
import { largestSize } from '../../schema/sizes.js';
import { test, when } from '../../sql/condition.js';
import { derivedTable } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';

/* Keeps JSON from growing far past `limits.resultBytes` in the database. Sizes are estimates of the most, in bytes. */

/** A value without a largest size counts as this part of the limit. */
const UNBOUNDED_SHARE = 1 / 16;

/** Ordinary rows would pass a lower cap. */
const LOWEST_CAP = 256;

export function sizeOfValue({ compilation }: SqlScope, type?: ValueType): number {
  const size = type ? largestSize(type) : Infinity;
  return Number.isFinite(size) ? size : compilation.limits.resultBytes * UNBOUNDED_SHARE;
}

/** The size that each of so many items may have, where the plan may count on that. It costs less than a running sum. */
export function capFor({ compilation, dialect }: SqlScope, items: number): number | undefined {
  const cap = Math.min(Math.floor(compilation.limits.resultBytes / items), 2 ** 30);
  return dialect.capped && cap >= LOWEST_CAP && compilation.capsItems() ? cap : undefined;
}

/** The select's one column is `j`. Gives its rows with their running size, and the text of each, unless that is too large. */
export function withRunningSize(scope: SqlScope, select: Sql): { text: Sql; select: (column: Sql) => Sql } {
  const { dialect, compilation } = scope;
  const alias = compilation.alias();
  const [text, size] = [sql`${alias}.j`, sql`${alias}.fc_size`];
  const running = sql`sum(${dialect.bytes(text)}) over (rows unbounded preceding) as fc_size`;
  // Merged into the select around it, each text would be built twice.
  const once = derivedTable(sql`${select} ${dialect.unmerged as Sql}`, alias);
  const rows = scope.render({ columns: [text, running], from: once });
  return {
    text: unlessTooLarge(scope, size, text),
    select: (column) => scope.render({ columns: [column], from: derivedTable(rows, alias) }),
  };
}

/** Builds the texts one after the other, and joins them. */
export function concatWithinSize(scope: SqlScope, texts: readonly Sql[]): Sql {
  const values = derivedTable(sql`values ${join(texts.map((text) => sql`(${text})`))}`, scope.compilation.alias());
  const rows = withRunningSize(scope, scope.render({ columns: [sql`${values.alias}.column1 as j`], from: values }));
  return sql`(${rows.select(scope.dialect.joinRows(rows.text, sql``, sql`''`))})`;
}

/** The select has a limit or an aggregate, so its JSON is built once however often it is named here. */
export function withinSize(scope: SqlScope, select: Sql): Sql {
  const alias = scope.compilation.alias();
  const json = unlessTooLarge(scope, scope.dialect.bytes(sql`${alias}.j`), sql`${alias}.j`);
  return scope.render({ columns: [sql`${json} as j`], from: derivedTable(select, alias) });
}

function unlessTooLarge({ dialect, compilation }: SqlScope, size: Sql, text: Sql): Sql {
  const tooLarge = test(sql`${size} > ${dialect.maxBytes(compilation.limits.resultBytes)}`);
  return when(tooLarge, dialect.refuse('resultBytes', size), text);
}
