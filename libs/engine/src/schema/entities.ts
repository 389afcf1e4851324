import type { EntityMetadata } from '@mikro-orm/core';
import type { Draft, EntityDraft } from './draft.js';
import { checkEntityRules, checkLists } from './marks/check-marks.js';
import { bothLists } from './marks/mark-reader.js';

/** Adds every entity that the ORM knows, as yet without members. Those without a mark are hidden. */
export function addEntities(draft: Draft): void {
  for (const name of draft.marks.strays()) {
    draft.fault(name, 'it is in the "marks" option, but not among the entities of this MikroORM instance.');
  }
  const all = [...draft.metadata].sort((a, b) => a.className.localeCompare(b.className));
  for (const meta of all) {
    if (meta.embeddable) refuseRole(draft, meta);
    else if (meta.root.name && !isImplicitPivot(meta)) addEntity(draft, meta);
  }
  settleNames(draft);
}

function addEntity(draft: Draft, meta: EntityMetadata): EntityDraft {
  const known = draft.find(meta);
  if (known) return known;
  const baseMeta = baseOf(draft, meta);
  const base = baseMeta && addEntity(draft, baseMeta);
  const own = draft.marks.read(meta, baseMeta);
  const marks = { ...own, ...bothLists(base?.marks ?? {}, own) };
  const inherited = base?.entity.role ?? 'hidden';

  const entity: EntityDraft['entity'] = {
    name: marks.name ?? meta.className,
    role: marks.roles[0] ?? inherited,
    members: new Map(),
    base: base?.entity,
    subclasses: [],
    abstract: meta.abstract === true || lacksDiscriminator(meta),
    readonly: meta.readonly === true || base?.entity.readonly === true,
    uniqueKeys: [],
    partialKeys: [],
    order: [],
    description: meta.comment,
  };
  if (marks.roles.length > 1 || (inherited !== 'hidden' && entity.role !== inherited)) {
    draft.fault(meta.className, 'it is both a @Master and a @Detail, itself or through its base. Keep one of them.');
  }
  draft.attempt(meta.className, true, () => checkEntityRules(marks.access));
  draft.attempt(meta.className, true, () => checkLists(own));
  base?.entity.subclasses.push(entity);

  const added = { entity, meta, base, marks };
  draft.entities.set(meta.class, added);
  return added;
}

/** No row can be of a class that the `discriminatorMap` leaves out. MikroORM would store one as its first subclass. */
function lacksDiscriminator({ root, class: own }: EntityMetadata): boolean {
  const classes = Object.values(root.discriminatorMap ?? {});
  return root.inheritanceType === 'sti' && classes.length > 0 && !classes.includes(own);
}

/** Only single-table and table-per-type inheritance make one entity the base of another. */
function baseOf(draft: Draft, meta: EntityMetadata): EntityMetadata | undefined {
  if (meta.root.class === meta.class) return undefined;
  const all = [...draft.metadata];
  const above = draft.marks.ancestry(meta).slice(1);
  return above.map((target) => all.find((each) => each.class === target)).find((each) => each !== undefined);
}

function isImplicitPivot(meta: EntityMetadata): boolean {
  return meta.pivotTable === true && [meta.tableName, `${meta.schema}.${meta.tableName}`].includes(meta.className);
}

function refuseRole(draft: Draft, meta: EntityMetadata): void {
  const { roles, access, invariants = [] } = draft.marks.read(meta);
  if (invariants.length > 0) draft.fault(meta.className, 'an embeddable takes no @Invariant. Put it on the entity.');
  if (roles.length > 0 || access) {
    draft.fault(
      meta.className,
      'an embeddable takes no @Master, @Detail or @Access. Mark the property that embeds it.',
    );
  }
}

/** A hidden entity gives way to a marked one that takes its name. */
function settleNames(draft: Draft): void {
  const taken = new Map<string, EntityDraft>();
  const all = [...draft.entities.values()];
  const isHidden = (each: EntityDraft): number => Number(each.entity.role === 'hidden');
  for (const each of all.sort((a, b) => isHidden(a) - isHidden(b))) {
    const { entity, meta } = each;
    const rival = taken.get(entity.name);
    if (rival && !isHidden(each)) {
      draft.fault(meta.className, `${rival.meta.className} is also named "${entity.name}". Give one another "name".`);
    }
    while (taken.has(entity.name)) entity.name = `_${entity.name}`;
    taken.set(entity.name, each);
  }
}
