import { forbid, nestedRows, RowExpression, type Entity, type IdData, type Relation, type RowData } from '#checker';
import { notFound } from '../errors.js';
import { byId, CANDIDATES, findByIds, findSeveral, rowOf, type Found } from '../find/look-up.js';
import { idText } from '../keys.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** Looks for the targets of all links in the data at once, which saves `findTargets` a round trip for each entity. */
export async function prefetchTargets(plan: WritePlan, data: readonly RowData[]): Promise<void> {
  const named = new Map<Entity, Set<unknown>>();
  collectTargets(data, named);
  if (named.size < 2 || [...named.values()].some(({ size }) => size > plan.context.limits.writes)) return;
  const wanted = new Map(Array.from(named, ([entity, ids]) => [entity, [...ids]]));
  for (const [entity, found] of await findSeveral(plan.context, wanted))
    plan.targets.set(entity, new Map([...(plan.targets.get(entity) ?? []), ...byId(found)]));
}

/** Finds the rows that links name. Each must be there for the caller to read. */
export async function findTargets(
  plan: WritePlan,
  { target }: Relation,
  named: readonly IdData[],
): Promise<(id: unknown) => PlannedRow> {
  const found = plan.targets.get(target) ?? new Map<string, Found>();
  plan.targets.set(target, found);
  if (named[0]) await allowReading(plan, target, named[0]);
  const unknown = named.filter(({ id }) => !found.has(idText(id)));
  if (unknown.length > 0) await lookFor(plan, target, unknown, found);
  return (id) => plan.existing(found.get(idText(id)) as Found);
}

function collectTargets(rows: readonly RowData[], named: Map<Entity, Set<unknown>>): void {
  const add = ({ target }: Relation, id: unknown): unknown =>
    named.set(target, (named.get(target) ?? new Set()).add(id));
  for (const { relations } of rows) {
    for (const data of relations) {
      if (data.kind === 'linkedCollection') for (const { id } of data.add) add(data.relation, id);
      else if (data.kind !== 'linkedReference') collectTargets(nestedRows(data), named);
      else if (data.target != null && !(data.target instanceof RowExpression)) add(data.relation, data.target);
    }
  }
}

async function allowReading({ context }: WritePlan, target: Entity, { span }: IdData): Promise<void> {
  if ((await context.decide(target, 'read')) === false) {
    throw forbid(
      `You may not read ${target.name}, so you cannot link to one.`,
      { entity: target, action: 'read' },
      { span },
    );
  }
  await context.authorizeRead(target);
}

async function lookFor(
  { context }: WritePlan,
  target: Entity,
  named: readonly IdData[],
  found: Map<string, Found>,
): Promise<void> {
  const search = (ids: readonly unknown[]): Promise<Found[]> =>
    findByIds(context, rowOf(target), ids, { visibility: 'caller', ...CANDIDATES });
  const wanted = new Map(named.map((each) => [idText(each.id), each]));
  const rows = byId(await search(Array.from(wanted.values(), ({ id }) => id)));
  // The database may take another spelling for the same key, as a case-blind column does.
  const hasOtherSpellings = [...rows.keys()].some((text) => !wanted.has(text));
  for (const [text, each] of wanted) {
    const row = rows.get(text) ?? (hasOtherSpellings ? (await search([each.id]))[0] : undefined);
    if (!row) throw notFound(target, each.id, each);
    found.set(text, row);
  }
}
