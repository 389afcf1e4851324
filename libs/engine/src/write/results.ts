import type { CheckedWrite, Read, Relation } from '#checker';
import { JsonResult } from '../request/json-result.js';
import type { WriteContext } from './context.js';
import { HAS_ID } from './find/terms.js';
import { idText } from './keys.js';
import { memoize } from './memoize.js';
import type { WritePlan } from './plan/plan.js';
import type { PlannedRow } from './plan/planned-row.js';

type Identified = Readonly<Record<string, unknown>>;

/** The new ids of each row, with those of the owned relations that its data named. */
export function idTrees(plan: WritePlan, rows: readonly PlannedRow[]): Identified[] {
  const details = Map.groupBy(
    plan.rows.filter((row) => row.isNew),
    (row) => row.owner,
  );
  const treeOf = (row: PlannedRow): Identified => {
    const owned = row.named.filter(
      (member): member is Relation => member.kind === 'relation' && member.role === 'owned',
    );
    const entries = owned.map((relation) => {
      const trees = (details.get(row) ?? []).filter(({ entity }) => entity.parent?.inverse === relation).map(treeOf);
      return [relation.name, relation.many ? trees : (trees[0] ?? null)];
    });
    return Object.fromEntries([['@id', row.id], ...entries]) as Identified;
  };
  return rows.map(treeOf);
}

/** The selection of `returning` for each id, in their order unless it ranks its items. Null for an unreadable row. */
export async function readReturning(
  context: WriteContext,
  write: CheckedWrite,
  ids: readonly unknown[],
  isList: boolean,
): Promise<JsonResult> {
  const { row, returning } = write;
  const { output, sort } = returning as NonNullable<typeof returning>;
  const shape = isList ? 'list' : 'one';
  const read = memoize(row, `returning ${shape}`, (): Read => ({
    rows: { row, steps: [] },
    shape,
    filter: HAS_ID.of(row),
    sort,
    output,
  }));
  const answer = await context.read(read, { server: { ids } });
  if (!isList) return answer;

  const rows = answer.data as Identified[];
  const byId = new Map(rows.map((each) => [idText(each['@id']), each]));
  const ordered = ids.map((id, index) => (sort.length > 0 ? rows[index] : byId.get(idText(id))) ?? null);
  // The database's own text keeps every digit of the numbers in a JSON value.
  return ordered.every((each, index) => each === rows[index]) ? answer : JsonResult.ofData(ordered);
}
