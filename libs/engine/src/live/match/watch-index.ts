import { getHeapStatistics } from 'node:v8';
import type { Route, Watch } from '../../read/watch/watches.js';
import type { RequestState } from '../../request/state.js';

export interface Watcher {
  invalidate(): void;
}

/** Those who watch the same rows. */
export class Watchers extends Set<Watcher> {
  constructor(private readonly onLeave: (isEmpty: boolean) => void) {
    super();
  }

  leave(watcher: Watcher): void {
    if (this.delete(watcher)) this.onLeave(this.size === 0);
  }
}

/** Those who watch one table along one route, by the value of their anchor. Without a route there is one value. */
export interface WatchGroup {
  readonly schema?: string;
  readonly route?: Omit<Route, 'get'>;
  readonly byValue: Map<string, Watchers>;
}

/** A longer list of values takes more memory than it saves runs. */
const MAX_VALUES = 100;
/** An eighth of the heap, at about 500 bytes for one watcher of one value. */
const MAX_ENTRIES = getHeapStatistics().heap_size_limit / 8 / 500;
const ANY = '';

/** Finds the watchers of a table's rows. */
export class WatchIndex {
  private readonly tables = new Map<string, Map<string, WatchGroup>>();
  /** Those who found the index full. They stay so, since a query whose watches keep changing keeps running. */
  private readonly watchingWholeTables = new WeakSet<Watcher>();
  private entries = 0;

  constructor(private readonly maxEntries = MAX_ENTRIES) {}

  groupsOf(table: string): Iterable<WatchGroup> {
    return this.tables.get(table)?.values() ?? [];
  }

  /** Gives the sets that the watcher is now in. Unless it `mayLookUp`, no row is looked up for it. */
  add(watcher: Watcher, watches: readonly Watch[], state: RequestState, mayLookUp: boolean): Watchers[] {
    const anchors = new Map<unknown, string[] | undefined>();
    return watches.flatMap((watch) => {
      const route = mayLookUp ? watch.route : withoutLookups(watch.route);
      if (route && !anchors.has(route.get)) anchors.set(route.get, anchorValues(route, state));
      if (this.entries >= this.maxEntries) this.watchingWholeTables.add(watcher);
      const values = route && !this.watchingWholeTables.has(watcher) ? anchors.get(route.get) : undefined;
      return (values ?? [ANY]).map((value) => {
        const watchers = this.watchersOf(watch, values && route, value);
        if (!watchers.has(watcher)) this.entries++;
        return watchers.add(watcher);
      });
    });
  }

  private watchersOf({ table, schema }: Watch, route: Route | undefined, value: string): Watchers {
    const groups = entryOf(this.tables, table, () => new Map<string, WatchGroup>());
    const name = schema === undefined ? (route?.id ?? ANY) : `${schema} ${route?.id}`;
    const { byValue } = entryOf(groups, name, () => ({ schema, route, byValue: new Map() }));
    const onLeave = (isEmpty: boolean): void => {
      this.entries--;
      if (!isEmpty) return;
      byValue.delete(value);
      if (byValue.size === 0) groups.delete(name);
      if (groups.size === 0) this.tables.delete(table);
    };
    return entryOf(byValue, value, () => new Watchers(onLeave));
  }
}

function entryOf<Value>(map: Map<string, Value>, key: string, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

function withoutLookups(route: Route | undefined): Route | undefined {
  return route?.lookups.length === 0 ? { ...route, id: `${route.id} direct`, byKey: undefined } : undefined;
}

/**
 * The same text for values that any usual collation or integer type takes for equal, and for some that none does.
 * Undefined for a value of which only the database can tell.
 */
export function matchKey(value: unknown): string | undefined {
  const isExact = typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);
  const text = String(value);
  if (!isExact || !/^[ -~]{0,200}$/.test(text)) return undefined;
  return text
    .toLowerCase()
    .replace(/[^a-z\d]/g, '')
    .replace(/^0+/, '');
}

/** Undefined where a value is null, which rows without one equal, or cannot be matched. */
function anchorValues({ get }: Route, state: RequestState): string[] | undefined {
  let given: unknown[];
  try {
    given = [get(state)].flat();
  } catch {
    // The statement has been bound, so it does not use that value.
    return undefined;
  }
  const keys = given.length <= MAX_VALUES ? given.map(matchKey) : [undefined];
  return keys.includes(undefined) ? undefined : (keys as string[]);
}
