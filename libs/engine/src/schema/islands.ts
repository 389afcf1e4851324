import { type Entity, family, isA, type Member, type Relation } from '#checker';
import type { Draft, EntityDraft, Mutable } from './draft.js';
import { reverse } from './joins.js';
import { isHidden, isListed, marksFor, publicName } from './properties.js';
import type { Link } from './schema.js';

const PARENT = '@parent';

/** Gives each detail its `@parent`. False where owners form a cycle, so that following them would never end. */
export function formIslands(draft: Draft): boolean {
  const owned = [...draft.links.keys()].filter(
    ({ role, entity }) => role === 'owned' && family(entity).some((each) => each.role !== 'hidden'),
  );
  const details = [...draft.entities.values()].filter(({ entity }) => entity.role === 'detail');
  for (const detail of details) adopt(draft, detail, owned);

  // Through a second collection over the owner's key, a link would move details past the island's rules.
  for (const relation of draft.links.keys()) {
    if (relation.role === 'linked' && relation.inverse?.role === 'parent')
      (relation as Mutable<Relation>).input = false;
  }
  return details.filter((detail) => reportCycle(draft, detail)).length === 0;
}

function adopt(draft: Draft, detail: EntityDraft, owned: readonly Relation[]): void {
  const { entity, meta, base } = detail;
  const owners = owned.filter(({ target }) => isA(entity, target));
  const [owner] = owners;
  if (!owner) {
    if (base?.entity.role === 'detail') return;
    return draft.fault(meta.className, 'a detail needs an owner. Put @Owned on a relation to it, or mark it @Master.');
  }
  if (owners.length > 1) {
    const names = owners.map((each) => `${each.entity.name}.${each.name}`).join(' and ');
    draft.fault(meta.className, `a detail has one owner, but ${names} own it. Keep one @Owned; use @Linked elsewhere.`);
  }
  entity.parent = base?.entity.parent ?? parentFor(draft, owner, detail);
  entity.members.set(PARENT, entity.parent);
}

/** The detail's own reference to its owner, where clients may see one; otherwise a relation made for it. */
function parentFor(draft: Draft, owner: Mutable<Relation>, { marks }: EntityDraft): Relation {
  const link = draft.links.get(owner) as Link;
  const back = owner.inverse as Mutable<Relation> | undefined;
  const backLink = back && draft.links.get(back);
  const traits = { role: 'parent', target: owner.entity, inverse: owner, hidden: false } as const;
  const property = backLink?.property;
  const names = property ? [PARENT, property.name, publicName(property)] : [PARENT];
  const toOwner = backLink ?? { join: reverse(link.join), owning: false, replace: false, checks: [] };
  const parentLink = { ...toOwner, unlisted: isListed('writable', names, [marks]) === false };
  if (back && property && !isHidden(property, marksFor(property, [marks])) && back.name === publicName(property)) {
    draft.links.set(back, parentLink);
    return Object.assign(back, traits);
  }

  const parent: Relation = {
    kind: 'relation',
    entity: owner.target,
    many: false,
    nullable: true,
    primary: false,
    input: owner.input,
    required: true,
    order: [],
    ...back,
    ...traits,
    name: PARENT,
  };
  draft.links.set(parent, parentLink);
  if (back) replaceHidden(back);
  owner.inverse = parent;
  return parent;
}

/** Rules can still follow the hidden property, but it is written as `@parent`. */
function replaceHidden(back: Mutable<Member>): void {
  back.required = false;
  back.input = false;
}

function reportCycle(draft: Draft, { entity, meta }: EntityDraft): boolean {
  const trail: Entity[] = [entity];
  for (let at = entity.parent?.target; at; at = at.parent?.target) {
    if (at === entity) {
      const cycle = [...trail, entity].map(({ name }) => name).join(' is owned by ');
      draft.fault(meta.className, `its owners form a cycle: ${cycle}. Make one a @Master, and use @Linked.`);
      return true;
    }
    if (trail.includes(at)) break;
    trail.push(at);
  }
  return false;
}
