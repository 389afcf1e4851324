/** Longer names are not compared, which bounds the work that a client can cause. */
const LONGEST_NAME = 64;

/** The candidate that `name` is most likely a slip for, if any is near enough. */
export function suggest(name: string, candidates: Iterable<string>): string | undefined {
  if (name === '' || name.length > LONGEST_NAME) return undefined;
  const wanted = fold(name);
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    if (candidate === name || Math.abs(folded.length - wanted.length) >= bestDistance) continue;
    const distance = editDistance(wanted, folded);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A hint such as `Did you mean "title"?` */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const match = suggest(name, candidates);
  return match === undefined ? undefined : `Did you mean "${match}"?`;
}

/** `first_name` is as good as `firstName`, and `id` as `@id`. */
function fold(name: string): string {
  return name.toLowerCase().replace(/[-_@ ]/g, '');
}

/** Insertions, deletions, replacements and swaps of neighbours each count one. */
function editDistance(a: string, b: string): number {
  const cell = (row: readonly number[], column: number): number => row[column] ?? Infinity;
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = cell(above, j) + (a[i] === b[j] ? 0 : 1);
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? cell(twoAbove, j - 1) + 1 : Infinity;
      row.push(Math.min(cell(above, j + 1) + 1, cell(row, j) + 1, replace, swap));
    }
    [twoAbove, above] = [above, row];
  }
  return cell(above, b.length);
}
