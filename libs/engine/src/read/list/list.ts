import type { Read } from '#checker';
import { exists, or, test, when, type Condition } from '../../sql/condition.js';
import { operand, TEXT } from '../../sql/operand.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { assemble, listOf, orNull, type Json, type Piece } from '../output/json.js';
import { outputJson } from '../output/output.js';
import type { Scope } from '../scope.js';
import { keysetOf, type Start } from './keyset.js';
import { matchesOf, type Matches } from './matches.js';
import { orderOf, reversed, sortable, type Key } from './order.js';
import { presentingList, presentingPage } from './page.js';
import { rangesAfter } from './seek.js';
import { windowOf, type Window } from './window.js';

/**
 * A select whose one column, `j`, is the list. The inner select orders and pages the rows; the outer one builds their
 * JSON, so children are read only for the rows of the page.
 */
export function listSelect(
  scope: Scope,
  read: Read,
  maxRows: number,
  lock?: 'update' | 'share',
): Json & { nests: boolean } {
  const matches = matchesOf(scope, read);
  const { alias } = matches;
  const order = orderOf(matches, read);
  const keyset = read.cursors || isCursor(read) ? keysetOf(scope, read, order.length) : undefined;
  const start = keyset?.start;
  const keyed = keyset && (read.cursors || start?.backward) ? keyset : undefined;
  const window = windowOf(scope, read, maxRows, read.cursors === true);

  const item = outputJson(matches.scope.withoutJoins(), read.output);
  const each = keyed ? listOf(scope, [item.sql, cursorKeys(scope, alias, order)]) : orNull(item.sql);
  const rows = pageOfRows(matches, start?.backward ? order.map(reversed) : order, window, keyset !== undefined, start);
  const locked = lock ? sql`${rows}${scope.dialect.lock(lock, alias)}` : rows;

  // SQL gives an aggregate that names only outer rows to the outer select.
  const anchored = each.includes(`${alias}.`) ? each : when(test(sql`${alias}.fc_one = 1`), each);
  const items: Piece[] = [{ text: '[' }, sql`coalesce(${scope.dialect.joinRows(anchored, sql``)}, '')`, { text: ']' }];
  const extras: Piece[] = [
    ...(read.total ? [{ text: ',"total":' }, totalOf(scope, read)] : []),
    ...(read.cursors && start ? [{ text: ',"behind":' }, anyBehind(scope, read, start)] : []),
  ];
  const text = assemble(
    scope,
    read.total || keyed ? [{ text: '{"items":' }, ...items, ...extras, { text: '}' }] : items,
  );
  const tooMany: Condition = !read.limit && test(sql`count(*) > ${maxRows}`);
  const checked = tooMany ? when(tooMany, scope.dialect.refuse('rows', sql`count(*)`), text) : text;
  return {
    sql: sql`select ${checked} as j from (${locked}) ${alias}`,
    present: keyed
      ? presentingPage(read, keyed, window, item.present)
      : item.present && presentingList(read, item.present),
    lists: true,
    nests: item.lists === true,
  };
}

function isCursor({ position }: Read): boolean {
  return position?.kind === 'after' || position?.kind === 'before';
}

function pageOfRows(matches: Matches, order: readonly Key[], window: Window, withKeys: boolean, start?: Start): Sql {
  const { select, alias, scope } = matches;
  const orderBy = (column: (key: Key, index: number) => Sql): Sql => {
    const terms = order.map((key, index) =>
      scope.dialect.order(column(key, index), { ...key, nullable: key.value.nullable }),
    );
    return terms.length === 0 ? sql`` : sql` order by ${join(terms)}`;
  };
  const keys = withKeys ? order.map((key, index) => sql`${sortable(key)} as fc_key${index}`) : [];
  const columns = [sql`${alias}.*`, sql`1 as fc_one`, ...keys];
  const ranges = start ? rangesAfter(start.marks(order), start.inclusive).filter((range) => range !== false) : [true];
  if (ranges.length < 2) return sql`${select.toSql(columns, ranges[0] ?? false)}${orderBy(sortable)}${window.sql}`;
  const parts = ranges.map(
    (range) => sql`select * from (${select.toSql(columns, range)}${orderBy(sortable)}${window.limitSql}) ${alias}`,
  );
  return sql`select * from (${join(parts, ' union all ')}) ${alias}${orderBy((_, index) => sql`fc_key${index}`)}${window.sql}`;
}

function cursorKeys(scope: Scope, alias: Sql, order: readonly Key[]): Sql {
  const texts = order.map(({ value }, index) =>
    scope.dialect.cursorText(operand(sql`${alias}.fc_key${index}`, value.type)),
  );
  return listOf(
    scope,
    texts.map((text) => scope.dialect.json(operand(text, TEXT))),
  );
}

function totalOf(scope: Scope, read: Read): Sql {
  return sql`(${matchesOf(scope, read).select.toSql([sql`count(*)`])})`;
}

/** Whether any row lies on the far side of the cursor. */
function anyBehind(scope: Scope, read: Read, start: Start): Sql {
  const matches = matchesOf(scope, read);
  const order = orderOf(matches, read);
  const away = start.backward ? order : order.map(reversed);
  const terms = join(away.map((key) => scope.dialect.order(sortable(key), { ...key, nullable: key.value.nullable })));
  // Ordered, and so not in an `exists`, because the planner would expect a scan to find such a row at once.
  const nearest = (range: Condition): Condition =>
    range !== false &&
    exists(
      sql`select 1 from (${matches.select.toSql([sql`1 as one`], range)} order by ${terms} limit 1) ${matches.alias}`,
    );
  return when(or(rangesAfter(start.marks(away), !start.inclusive).map(nearest)), sql`'true'`, sql`'false'`);
}
