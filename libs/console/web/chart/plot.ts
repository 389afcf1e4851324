import { gridOf, isPage, type Grid } from '../results/grid.js';
import { isObject } from '../session/json.js';

/** As it came, since a decimal has more digits than a float. */
export type Amount = number | string | null;

export interface Series {
  readonly name: string;
  /** One for each label. */
  readonly amounts: readonly Amount[];
}

/** What a chart shows. */
export interface Plot {
  /** The name of what the labels stand for. */
  readonly key: string;
  readonly labels: readonly string[];
  /** Where the labels are dates: their times, in rising order. */
  readonly times?: readonly number[];
  readonly series: readonly Series[];
  /** What is left out. */
  readonly notes: readonly string[];
}

type Row = Grid['rows'][number];

/** As many as there are colours that can be told apart. */
const MOST_SERIES = 8;
const DECIMAL = /^-?\d+(\.\d+)?$/;
const DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/;

/** Gives a sentence where the result cannot be drawn. `keyItems` are the keys of its groups, if they are known. */
export function plotOf(result: unknown, keyItems: readonly string[] = []): Plot | string {
  const list = isPage(result) ? result.items : result;
  if (!Array.isArray(list) || !list.every(isObject)) return 'A chart needs a list, such as a query with "group" gives.';
  if (list.length === 0) return 'There are no rows to draw.';

  const { columns, rows } = gridOf(list);
  const numeric = columns.filter((column) => !isId(column) && holdsOnly(rows, column, isAmount));
  const keys = keyColumns({ columns, rows }, keyItems, numeric);
  const numbers = numeric.filter((column) => !keys.includes(column));
  if (numbers.length === 0) return 'A chart needs a key and at least one number in each row, such as "n: count()".';

  const drawn = numbers.slice(0, MOST_SERIES);
  const plot = overTime(rows, keys, drawn) ?? byCategory(rows, keys, drawn);
  const notes = numbers.length > drawn.length ? [`Only the first ${MOST_SERIES} numbers of each row are drawn.`] : [];
  return { ...plot, notes: [...plot.notes, ...notes] };
}

function keyColumns({ columns, rows }: Grid, keyItems: readonly string[], numeric: readonly string[]): string[] {
  const keys = keyItems.flatMap((item) => {
    const own = columns.filter((column) => column === item || column.startsWith(`${item}.`));
    return own.length > 1 ? own.filter((column) => !isId(column)) : own;
  });
  if (keys.length > 0) return keys;
  const isText = (column: string): boolean =>
    !isId(column) && !numeric.includes(column) && holdsOnly(rows, column, (value) => typeof value === 'string');
  const text = columns.find(isText);
  return text === undefined ? columns.slice(0, 1) : [text];
}

function byCategory(rows: readonly Row[], keys: readonly string[], numbers: readonly string[]): Plot {
  return {
    key: keys.join(' · '),
    labels: rows.map((row) => labelOf(row, keys)),
    series: numbers.map((name) => ({ name, amounts: rows.map((row) => amountOf(row, name)) })),
    notes: [],
  };
}

/** Other keys beside the date each get lines of their own. Undefined where lines would be too many, or ambiguous. */
function overTime(rows: readonly Row[], keys: readonly string[], numbers: readonly string[]): Plot | undefined {
  const key = keys.find((column) => holdsOnly(rows, column, isDate));
  if (key === undefined) return undefined;
  const dated = rows.filter((row) => isDate(row.get(key)));
  const others = keys.filter((column) => column !== key);
  const parts = Map.groupBy(dated, (row) => labelOf(row, others));
  if (parts.size * numbers.length > MOST_SERIES) return undefined;

  const labels = [...new Set(dated.map((row) => String(row.get(key))))].sort((a, b) => Date.parse(a) - Date.parse(b));
  const series: Series[] = [];
  for (const [part, members] of parts) {
    const byDate = new Map(members.map((row) => [row.get(key), row]));
    if (byDate.size < members.length) return undefined;
    for (const number of numbers) {
      const name = others.length > 0 ? `${number} · ${part}` : number;
      series.push({ name, amounts: labels.map((label) => amountOf(byDate.get(label), number)) });
    }
  }
  const notes = dated.length < rows.length ? [`Rows whose "${key}" is null are not drawn.`] : [];
  return { key, labels, times: labels.map((label) => Date.parse(label)), series, notes };
}

/** Nulls aside, and there must be something else. */
function holdsOnly(rows: readonly Row[], column: string, test: (value: unknown) => boolean): boolean {
  const values = rows.map((row) => row.get(column) ?? null).filter((value) => value !== null);
  return values.length > 0 && values.every(test);
}

function labelOf(row: Row, columns: readonly string[]): string {
  const values = columns.map((column) => row.get(column) ?? null);
  return values.map((value) => (typeof value === 'string' && value ? value : JSON.stringify(value))).join(' · ');
}

function amountOf(row: Row | undefined, column: string): Amount {
  const value = row?.get(column);
  return isAmount(value) ? value : null;
}

function isAmount(value: unknown): value is number | string {
  return typeof value === 'number' || (typeof value === 'string' && DECIMAL.test(value) && isFinite(Number(value)));
}

function isDate(value: unknown): boolean {
  return typeof value === 'string' && DATE.test(value) && !Number.isNaN(Date.parse(value));
}

function isId(column: string): boolean {
  return /(^|\.)@g?id$/.test(column);
}
