/** Groups in order, each within `limit` unless it is a single item. */
export function splitBySize<T>(items: readonly T[], sizeOfItem: (item: T) => number, limit: number): T[][] {
  const groups: T[][] = [];
  let room = -1;
  for (const item of items) {
    const size = sizeOfItem(item);
    if (size > room) {
      groups.push([]);
      room = limit;
    }
    groups.at(-1)?.push(item);
    room -= size;
  }
  return groups;
}
