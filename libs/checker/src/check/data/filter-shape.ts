import { limitExceeded, type Limits, type Span } from '#language';

export const COMPARISONS = { $eq: '==', $ne: '!=', $gt: '>', $gte: '>=', $lt: '<', $lte: '<=' } as const;

/** The operators that stand for a function. Those for arrays and JSON have MikroORM's names. */
export const PREDICATES = {
  $icontains: 'icontains',
  $startsWith: 'startsWith',
  $endsWith: 'endsWith',
  $search: 'search',
  $contains: 'contains',
  $contained: 'containedBy',
  $overlap: 'overlaps',
  $hasKey: 'hasKey',
  $hasKeys: 'hasAllKeys',
  $hasSomeKeys: 'hasAnyKey',
} as const;

/** The operators whose value is data, whatever it looks like. */
export const VALUE_OPERATORS: readonly string[] = [
  ...Object.keys(COMPARISONS),
  '$in',
  '$nin',
  '$between',
  '$like',
  '$ilike',
  ...Object.keys(PREDICATES),
];

/** The entries of a plain object, as JSON would carry them; undefined for any other value. */
export function entriesOf(value: unknown): [string, unknown][] | undefined {
  if (Object.prototype.toString.call(value) !== '[object Object]') return undefined;
  return Object.entries(value as object).filter(([, each]) => each !== undefined);
}

/** All that the tree of a filter depends on: its keys and brackets, and none of its values. */
export function filterShape(filter: unknown, limits: Limits, span: Span): string {
  const shapeOf = (value: unknown, key: string, depth: number): string => {
    if (key === '$between') return isPair(value) ? 'pair' : 'other';
    if (VALUE_OPERATORS.includes(key)) return value === null ? 'null' : 'value';
    const entries = entriesOf(value);
    if (!entries && !Array.isArray(value)) return value === null ? 'null' : 'value';
    if (depth >= limits.nesting) throw limitExceeded('nesting', limits, span);
    if (entries) {
      return `{${entries.map(([name, each]) => JSON.stringify(name) + shapeOf(each, name, depth + 1)).join()}}`;
    }
    const items = value as unknown[];
    if (key === '$and' || key === '$or') return `[${items.map((item) => shapeOf(item, '', depth + 1)).join()}]`;
    return holdsLists(items) ? 'lists' : 'list';
  };
  return isFlag(filter) ? 'flag' : shapeOf(filter, '', 0);
}

/** Tells a list of composite keys from a single one. */
export function holdsLists(items: readonly unknown[]): boolean {
  return items.length === 0 || Array.isArray(items[0]);
}

export function isPair(value: unknown): boolean {
  return Array.isArray(value) && value.length === 2;
}

export function isFlag(value: unknown): boolean {
  return typeof value === 'boolean' || value === 'true' || value === 'false';
}
