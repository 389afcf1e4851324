import type { ChangedRow, Changes } from '../changes/changes.js';
import type { KeyLookups } from './key-lookups.js';
import { matchKey, type WatchGroup, type WatchIndex } from './watch-index.js';

type Route = NonNullable<WatchGroup['route']>;

/** Invalidates each watcher whose result the changes can have changed. */
export async function matchChanges(index: WatchIndex, changes: Changes, lookups: KeyLookups): Promise<void> {
  const matching: Promise<void>[] = [];
  for (const { table, schema, rows } of changes.tables) {
    for (const group of index.groupsOf(table)) {
      if (schema !== undefined && group.schema !== undefined && schema !== group.schema) continue;
      const values = rows && group.route ? anchorsOf(rows, group.route, lookups) : Promise.resolve(undefined);
      matching.push(values.then((found) => invalidate(group, found)));
    }
  }
  await Promise.all(matching);
}

/** The anchors' values that lead to these rows; undefined where any may. */
async function anchorsOf(
  rows: readonly ChangedRow[],
  route: Route,
  lookups: KeyLookups,
): Promise<readonly string[] | undefined> {
  const { column, byKey } = route;
  const [known, keys] = [new Set<string>(), new Set<string>()];
  for (const row of rows) {
    const own = valuesOf(row, column);
    const isLost = row.lost === true || row.lost?.includes(column);
    const found = own ?? (byKey && !isLost ? valuesOf(row, byKey.by) : undefined);
    if (!found) return undefined;
    for (const value of found) (own ? known : keys).add(value);
  }
  const looked = byKey ? await lookups.find(byKey, [...keys]) : [];
  let values: readonly string[] | undefined = looked && [...known, ...looked];
  for (const lookup of route.lookups) values = values && (await lookups.find(lookup, values));
  return values;
}

function valuesOf({ values }: ChangedRow, column: string): readonly string[] | undefined {
  return Object.hasOwn(values, column) ? values[column] : undefined;
}

function invalidate({ byValue }: WatchGroup, values: readonly string[] | undefined): void {
  const keys = values?.map(matchKey);
  const sets =
    !keys || keys.includes(undefined) ? byValue.values() : keys.map((key) => byValue.get(key as string) ?? []);
  for (const watchers of sets) for (const watcher of watchers) watcher.invalidate();
}
