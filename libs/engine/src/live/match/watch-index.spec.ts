import { WatchIndex } from './watch-index.js';

const newWatcher = () => ({ invalidate: () => undefined });

function watch(index: WatchIndex, watcher, ids: number[]) {
  const route = { id: 'id', column: 'id', lookups: [], get: () => ids };
  return index.add(watcher, [{ table: 'task', route }], {} as never, true);
}

/** The values that a watcher is filed under, or 'all' for the whole table. */
function watched(index: WatchIndex, watcher): string[] {
  return [...index.groupsOf('task')].flatMap(({ route, byValue }) =>
    [...byValue].filter(([, watchers]) => watchers.has(watcher)).map(([value]) => (route ? value : 'all')),
  );
}

it('watches the whole table once the index is full', () => {
  const [index, first, second] = [new WatchIndex(3), newWatcher(), newWatcher()];
  watch(index, first, [1, 2, 3]);
  watch(index, second, [4, 5]);

  expect(watched(index, first)).toEqual(['1', '2', '3']);
  expect(watched(index, second)).toEqual(['all']);
});

it('counts the same watches once, however often a query runs', () => {
  const [index, watcher] = [new WatchIndex(3), newWatcher()];
  for (let run = 0; run < 5; run++) watch(index, watcher, [1, 2]);

  expect(watched(index, watcher)).toEqual(['1', '2']);
});

it('gives freed room to new watchers, and leaves the others as they are', () => {
  const [index, first, second, third] = [new WatchIndex(3), newWatcher(), newWatcher(), newWatcher()];
  const sets = watch(index, first, [1, 2, 3]);
  watch(index, second, [4]);
  for (const watchers of sets) watchers.leave(first);
  watch(index, second, [4]);
  watch(index, third, [5]);

  expect([first, second, third].map((each) => watched(index, each))).toEqual([[], ['all'], ['5']]);
});
