import { isDeepStrictEqual } from 'node:util';
import type { Served } from './mapping.js';
import { allLinks, isMany, type EntitySpec, type LinkSpec } from './model.js';
import { SITE, type Row } from './rows.js';
import { storedPairs, storedRows } from './storage.js';
import { shows, type View } from './view.js';

export interface Audit {
  /** Whether anything differs from the world. */
  changed: boolean;
  /** The changes that the rules did not allow. */
  faults: string[];
}

/** Compares the tables with the world that they were loaded from. */
export async function auditWrite(served: Served, view: View): Promise<Audit> {
  const audit: Audit = { changed: false, faults: [] };
  const demand: Demand = (allowed, what) => {
    audit.changed = true;
    if (!allowed) audit.faults.push(what);
  };
  const deleted = new Set<Row>();
  for (const entity of view.model.entities) {
    const stored = await storedRows(served, entity, view.world);
    for (const row of stored.filter(({ n }) => n === null)) auditCreate(view, entity, row, demand);
    for (const before of view.world.rows[entity.name]!) {
      const after = stored.find(({ n }) => n === before.n);
      if (after) auditUpdate(view, entity, before, after, demand);
      else deleted.add(before);
      const isCovered = entity.owner && deleted.has(view.row(entity.owner, before.owner)!);
      if (!after) demand(isCovered || mayChange(view, entity, before), `deleted ${entity.name} ${before.n}`);
    }
  }
  for (const link of allLinks(view.model).filter(isMany)) {
    const [before, after] = [view.world.pairs[link.name]!, await storedPairs(served, link, view.world)];
    const missingFrom = (pairs: typeof after) => (pair: (typeof after)[number]) =>
      !pairs.some(({ near, far }) => near === pair.near && far === pair.far);
    for (const { near, far } of after.filter(missingFrom(before))) {
      auditLink(view, link, near, far, demand);
      demand(
        near === 0 || link.kind === 'pivot' || mayChange(view, link.from, view.row(link.from, near)!),
        `linked ${link.name} of ${near}`,
      );
    }
    for (const { near, far } of before.filter(missingFrom(after))) {
      const isWithRow = deleted.has(view.row(link.from, near)!) || deleted.has(view.row(link.to, far)!);
      const isSeen =
        view.linked(link, near, false).includes(far) || (link.back && view.linked(link, far, true).includes(near));
      demand(isWithRow || isSeen, `unlinked ${link.name} ${near} from ${far}`);
    }
  }
  return audit;
}

type Demand = (allowed: unknown, what: string) => void;

/** A relation that turns a filter off leads to more rows than a statement can name. */
function mayChange(view: View, entity: EntitySpec, row: Row): boolean {
  return (view.reads(entity, row) || view.reads(entity, row, false)) && view.writes(entity, row);
}

function auditCreate(view: View, entity: EntitySpec, row: Row, demand: Demand): void {
  const what = `created a ${entity.name}`;
  demand((entity.write !== 'mine' || row.mine) && (!entity.filters.site || row.site === SITE), what);
  if (entity.owner)
    demand(mayChange(view, entity.owner, view.row(entity.owner, row.owner)!), `${what} under ${row.owner}`);
  if (entity.write === 'sibling') demand(view.hasOwnSibling(entity, row.owner!), `${what} that authorised itself`);
  for (const link of entity.links.filter(({ name }) => row.refs[name]))
    auditLink(view, link, 0, row.refs[link.name]!, demand);
}

function auditUpdate(view: View, entity: EntitySpec, before: Row, after: Row, demand: Demand): void {
  const boxOf = ({ box }: Row) => (entity.box?.storage === 'inline' ? (box ?? { top: null, deep: null }) : box);
  const differs = (key: keyof Row) => !isDeepStrictEqual(before[key], after[key]);
  const what = `updated ${entity.name} ${before.n}`;
  const columns = ['owner', 'name', 'rank', 'pay', 'open', 'shown', 'mine', 'gone', 'site', 'refs'] as const;
  if (!columns.some(differs) && isDeepStrictEqual(boxOf(before), boxOf(after)) && !(entity.pay && differs('kind')))
    return;

  demand(mayChange(view, entity, before), what);
  demand(view.writes(entity, after) && view.meetsFilters(entity, after, false), `${what} out of its rule or filter`);
  if (differs('name')) demand(entity.lock === 'none' || (entity.lock === 'shown' && before.shown), `${what} in name`);
  if (differs('rank')) demand(shows(entity.rank, before), `${what} in rank`);
  if ((before.box?.deep ?? null) !== (after.box?.deep ?? null))
    demand(shows(entity.box!.deep, before), `${what} in box.deep`);
  for (const link of entity.links.filter(({ name }) => before.refs[name] !== after.refs[name])) {
    demand(shows(link.mask, before), `${what} in ${link.name}`);
    if (after.refs[link.name]) auditLink(view, link, before.n, after.refs[link.name]!, demand);
  }
}

/** A number is zero for a new row. */
function auditLink(view: View, link: LinkSpec, near: number, far: number, demand: Demand): void {
  const target = view.row(link.to, far);
  const what = `linked ${link.name} of ${near} to ${far}`;
  if (target) demand(view.reads(link.to, target) && shows(link.back?.mask, target), what);
  demand(!(link.checked && far === 1), `${what}, against its check`);
}
