import { givesCursors, type Read } from '#checker';
import { exists, or, test, when, type Condition } from '../../sql/condition.js';
import { operand, TEXT } from '../../sql/operand.js';
import { derivedTable, type Join, type Lock } from '../../sql/select.js';
import { sql, type Sql, join } from '../../sql/sql.js';
import { assemble, listOf, orNull, type JsonSql, type Piece } from '../output/json.js';
import { outputJson } from '../output/output.js';
import { place, type Present } from '../output/presentation.js';
import { capFor, sizeOfValue, withRunningSize } from '../output/size-guard.js';
import type { SqlScope } from '../scope.js';
import { areFew } from '../sources/origins.js';
import { PageProjection } from '../sources/projection.js';
import { storedKeyOf } from '../sources/tables.js';
import type { Cursor } from './cursor.js';
import { isPaged, outerRowsOutOfReach } from './decorrelate.js';
import { keysetOf, type Keyset, type Start } from './keyset.js';
import { matchesOf, type Matches } from './matches.js';
import { orderOf, orderTerms, reversed, type OrderKey } from './order.js';
import {
  keyColumn,
  pageBoundsOf,
  pagedRows,
  rankedRows,
  wholeRows,
  type ListRows,
  type PageBounds,
  type Slice,
} from './paging.js';
import { leadingRanges, type Range } from './ranges.js';
import { withWindows } from './windows.js';

/** A select whose one column, `j`, is the list. */
export function listSelect(
  scope: SqlScope,
  read: Read,
  maxRows: number,
  lock: Lock = false,
): JsonSql & { unguarded: boolean } {
  const needsDecorrelation = outerRowsOutOfReach(scope, read).length > 0;
  const found = matchesOf(scope, read, needsDecorrelation && isPaged(read));
  const { matches, order } = withWindows(read, { matches: found, order: orderOf(found, read) });
  const { alias } = matches;
  const hasCursors = givesCursors(read);
  const keyset = hasCursors || isCursor(read) ? keysetOf(scope, read, order) : undefined;
  const start = keyset?.start;
  const keyed = keyset && (hasCursors || keyset.backward) ? keyset : undefined;
  const bounds = pageBoundsOf(scope, read, maxRows, read.cursors === true);

  const part = { order: keyset?.backward ? order.map(reversed) : order, bounds, start, withKeys: keyset !== undefined };
  const { item, projected, joins } = itemOf(
    needsDecorrelation ? matches : knowingPage(matches, read, part),
    read,
    lock,
  );
  const each = keyed ? listOf(scope, [item.sql, cursorKeys(scope, alias, order)]) : orNull(item.sql);
  const slice = { ...part, projected, joins };
  const page = !needsDecorrelation
    ? pagedRows(matches, slice, lock)
    : (matches.correlation ? rankedRows : wholeRows)(matches, slice);

  // SQL gives an aggregate that names only outer rows to the outer select.
  const anchored = !page.derived || each.includes(`${alias}.`) ? each : when(test(sql`${alias}.fc_one = 1`), each);
  const most = typeof bounds.limitSql === 'number' ? bounds.limitSql : maxRows;
  const size = most * (item.size ?? sizeOfValue(scope));
  const { resultBytes } = scope.compilation.limits;
  const rows = size > resultBytes ? guarded(scope, page, anchored, most) : { ...page, text: anchored };
  const items: Piece[] = [
    { text: '[' },
    sql`coalesce(${scope.dialect.joinRows(rows.text, page.orderBy, sql`','`)}, '')`,
    { text: ']' },
  ];
  const extras: Piece[] = [
    ...(read.total ? [{ text: ',"total":' }, totalOf(scope, read)] : []),
    ...(read.cursors && start ? [{ text: ',"behind":' }, anyBehind(scope, read, start)] : []),
  ];
  const whole = (list: readonly Piece[]): Sql =>
    assemble(scope, read.total || keyed ? [{ text: '{"items":' }, ...list, ...extras, { text: '}' }] : list);
  const tooMany: Condition = !read.limit && test(sql`count(*) > ${maxRows}`);
  const select = (text: Sql): Sql =>
    rows.select(sql`${tooMany ? when(tooMany, scope.dialect.refuse('rows', sql`count(*)`), text) : text} as j`);
  const apart = extras.length > 0 && scope.dialect.nullsSubselects;
  return {
    sql: apart ? sql`select ${whole([sql`(${select(assemble(scope, items))})`])} as j` : select(whole(items)),
    present: keyed
      ? presentingPage(read, keyed, bounds, item.present)
      : item.present && presentingList(read, item.present),
    lists: true,
    size: Math.min(size, resultBytes),
    unguarded: item.lists === true && !scope.dialect.unmerged,
  };
}

/** For a list that could pass `limits.resultBytes`. MySQL bounds what it joins by itself. */
function guarded(scope: SqlScope, rows: ListRows, item: Sql, most: number): Pick<ListRows, 'select'> & { text: Sql } {
  const { dialect } = scope;
  const cap = capFor(scope, most);
  if (cap !== undefined && dialect.capped) return { ...rows, text: dialect.capped(item, cap) };
  return dialect.unmerged ? withRunningSize(scope, rows.select(sql`${item} as j`)) : { ...rows, text: item };
}

/** Where a walk cannot see the row that it starts from, it can start from those of the page. */
function knowingPage(matches: Matches, read: Read, slice: Omit<Slice, 'projected'>): Matches {
  const { scope, opened } = matches;
  if (scope.dialect.lateral || !opened || areFew(scope, opened.source.provenance)) return matches;
  const { source } = opened;
  const keys = (): Sql =>
    pagedRows(matches, { ...slice, projected: [] }, false).select(join(storedKeyOf(scope, source)));
  return {
    ...matches,
    scope: scope.withRow(read.rows.row, {
      ...source,
      provenance: { entity: source.entity, keys, among: source.provenance },
    }),
  };
}

/** The JSON of one row, and the joined columns that the page's sub-select must expose for it. */
export function itemOf(
  { scope, alias, outside, opened }: Matches,
  read: Read,
  lock: Lock,
): Pick<Slice, 'projected' | 'joins'> & { item: JsonSql } {
  const { lateral, shallow, lastLocker } = scope.dialect;
  // After waiting for a lock, a select reads its own row again, but not those that it joined.
  if (!opened || !lateral || shallow || lock) {
    const item = outputJson((outside ?? scope).withoutJoins(), read.output);
    if (lock !== 'nowait' || !lastLocker) return { item, projected: [] };
    const checked = lastLocker.unlessLater(sql`${alias}.fc_locker`, item.sql);
    return { item: { ...item, sql: checked }, projected: [sql`${lastLocker.of(alias)} as fc_locker`] };
  }
  const projection = new PageProjection(scope, opened.source);
  const joins: Join[] = [];
  const inPage = scope.withRow(read.rows.row, { ...opened.source, projection }).withoutJoins();
  const item = outputJson(inPage.with({ page: { item: read.output, joins } }), read.output);
  return { item, projected: projection.columns, joins };
}

function isCursor({ position }: Read): boolean {
  return position?.kind === 'after' || position?.kind === 'before';
}

function cursorKeys(scope: SqlScope, alias: Sql, order: readonly OrderKey[]): Sql {
  const texts = order.map(({ value }, index) => scope.dialect.cursorText(operand(keyColumn(alias, index), value.type)));
  return listOf(
    scope,
    texts.map((text) => scope.dialect.json(operand(text, TEXT))),
  );
}

function totalOf(scope: SqlScope, read: Read): Sql {
  return sql`(${matchesOf(scope, read).select.toSql([sql`count(*)`])})`;
}

/** Whether any row lies on the far side of the cursor. */
function anyBehind(scope: SqlScope, read: Read, start: Start): Sql {
  const matches = matchesOf(scope, read);
  const order = orderOf(matches, read);
  const away = start.backward ? order : order.map(reversed);
  const nearest = ({ where, order: keys }: Range): Condition => {
    const { select, alias } = matches;
    if (!scope.dialect.lateral) return exists(select.toSql([sql`1`], { where }));
    // Ordered, and so not directly in the `exists`, because the planner would expect a scan to find such a row at once.
    const first = select.toSql([sql`1 as one`], { where, orderBy: orderTerms(scope, keys), limit: 1 });
    return exists(scope.render({ columns: [sql`1`], from: derivedTable(first, alias) }));
  };
  const ranges = leadingRanges(scope, away, { ...start, inclusive: !start.inclusive });
  return when(or(ranges.map(nearest)), sql`'true'`, sql`'false'`);
}

/** What the database sends for a list with cursors: each item with its sort keys, and one more if there is one. */
interface FetchedPage {
  readonly items: [item: unknown, keys: Cursor['keys']][];
  readonly total?: number;
  /** Whether any row lies on the other side of the cursor. */
  readonly behind?: boolean;
}

type ListShape = Pick<Read, 'total' | 'cursors'>;

export function presentingPage(
  shape: ListShape,
  { encode, backward, start }: Keyset,
  bounds: PageBounds,
  item?: Present,
): Present {
  const { limit, offset } = bounds;
  return (value, presentation) => {
    const { state } = presentation;
    const { items: fetched, total, behind } = value as FetchedPage;
    const rows = fetched.slice(0, limit?.(state));
    const items = rows.map(([each, keys]) =>
      item ? item(each, { ...presentation, cursor: () => encode(state, { keys, inclusive: false }) }) : each,
    );
    if (backward) items.reverse();
    if (!shape.cursors) return shape.total ? { items, total } : items;

    const at = (keys: Cursor['keys'] | undefined, inclusive: boolean): string | null =>
      keys ? encode(state, { keys, inclusive }) : null;
    const [first, last, extra] = [rows[0]?.[1], rows.at(-1)?.[1], fetched[rows.length]?.[1]];
    const onward = extra ? at(last ?? extra, !last) : null;
    const skipped = behind === true || (offset?.(state) ?? 0) > 0;
    // An empty page has no row to name, so the way back starts from the cursor that led to it.
    const back = !skipped ? null : first ? at(first, false) : at(start?.cursor(state).keys, !start?.inclusive);
    const [next, prev] = backward ? [back, onward] : [onward, back];
    return shape.total ? { items, total, next, prev } : { items, next, prev };
  };
}

export function presentingList({ total }: ListShape, item: Present): Present {
  return (value, presentation) => {
    const items = (total ? (value as { items: unknown }).items : value) as unknown[];
    for (const [index, each] of items.entries()) place(items, index, item(each, presentation));
    return value;
  };
}
