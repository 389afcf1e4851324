import { isObject, type JsonObject } from '../session/json.js';

export interface Grid {
  readonly columns: readonly string[];
  readonly rows: readonly ReadonlyMap<string, unknown>[];
}

/** Rows side by side. A reference spreads into columns such as `artist.name`; a list stays in its cell. */
export function gridOf(objects: readonly JsonObject[]): Grid {
  const rows = objects.map((object) => new Map(cellsOf(object, '')));
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  // A reference that is null in one row and spread in another needs no column of its own.
  const isSpread = (name: string): boolean =>
    names.some((other) => other.startsWith(`${name}.`)) && rows.every((row) => (row.get(name) ?? null) === null);
  return { columns: names.filter((name) => !isSpread(name)), rows };
}

/** Undefined where the row has no such key. Each column of a reference that is null is null too. */
export function cellOf(row: ReadonlyMap<string, unknown>, column: string): unknown {
  if (row.has(column)) return row.get(column);
  const dot = column.lastIndexOf('.');
  return dot > 0 && cellOf(row, column.slice(0, dot)) === null ? null : undefined;
}

function cellsOf(object: JsonObject, prefix: string): [string, unknown][] {
  return Object.entries(object).flatMap(([key, value]): [string, unknown][] =>
    isObject(value) && '@id' in value ? cellsOf(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

const PAGE_KEYS = new Set(['items', 'total', 'next', 'prev']);

/** What `with total` and `with cursors` make of a list. */
export function isPage(value: unknown): value is JsonObject & { readonly items: readonly unknown[] } {
  return isObject(value) && Array.isArray(value.items) && Object.keys(value).every((key) => PAGE_KEYS.has(key));
}
