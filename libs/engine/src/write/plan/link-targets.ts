import type { IdData, Relation } from '#checker';
import { FcError } from '#language';
import { byId, findByIds, rowOf, type Found } from '../find/look-up.js';
import { idText } from '../keys.js';
import { notFound } from '../refusals.js';
import type { Plan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** Finds the rows that links name. Each must be there for the caller to read. */
export async function findTargets(
  plan: Plan,
  { target }: Relation,
  named: readonly IdData[],
): Promise<(id: unknown) => PlannedRow> {
  const { execution } = plan;
  const wanted = new Map(named.map((each) => [idText(each.id), each]));
  if (wanted.size > 0) {
    if ((await execution.verdict(target, 'read')) === false) {
      throw new FcError('FORBIDDEN', `You may not read ${target.name}, so you cannot link to one.`, {
        span: named[0]?.span,
      });
    }
    await execution.authorize(target, { action: 'read', entity: target.name, fields: [] });
  }

  const ids = Array.from(wanted.values(), ({ id }) => id);
  const found = byId(await findByIds(execution, rowOf(target), ids, { sight: 'caller' }));
  const isUnclaimed = [...found.keys()].some((text) => !wanted.has(text));
  for (const [text, each] of wanted) {
    if (found.has(text)) continue;
    // The database may take another spelling for the same key, as a case-blind column does.
    const [match] = isUnclaimed ? await findByIds(execution, rowOf(target), [each.id], { sight: 'caller' }) : [];
    if (!match) throw notFound(target, each.id, each);
    found.set(text, match);
  }
  return (id) => plan.existing(found.get(idText(id)) as Found);
}
