import type { DefaultOrder, Member, Relation } from '#checker';
import { type Draft, isExposed, type Mutable } from './draft.js';
import { Refusal } from './model-error.js';

/** Reads MikroORM's `orderBy`, of entities and then of collections, which fall back on their entity's as there. */
export function addOrders(draft: Draft): void {
  for (const owner of draft.entities.values()) {
    const { entity, meta, base } = owner;
    const order = draft.attempt(meta.className, isExposed(owner), () =>
      keysOf(draft, entity.members, meta.orderBy, []),
    );
    entity.order = order?.length ? order : (base?.entity.order ?? []);
  }
  for (const [relation, { property }] of draft.links) {
    if (!relation.many || !property?.orderBy) continue;
    const { entity, name, target, hidden } = relation;
    const read = (): DefaultOrder[] => keysOf(draft, target.members, property.orderBy, []);
    const order = draft.attempt(`${entity.name}.${name}`, !hidden && entity.role !== 'hidden', read) ?? [];
    (relation as Mutable<Relation>).order = [...order, ...target.order];
  }
}

function keysOf(draft: Draft, members: ReadonlyMap<string, Member>, orderBy: unknown, above: Member[]): DefaultOrder[] {
  const maps = [orderBy ?? []].flat() as Record<string | symbol, unknown>[];
  return maps.flatMap((map) =>
    Reflect.ownKeys(map).flatMap((key) => {
      const member = typeof key === 'string' ? draft.memberFor(members, key) : undefined;
      if (!member || (member.kind === 'relation' ? member.many : member.needs)) {
        const what = typeof key === 'string' ? `"${key}"` : 'raw SQL';
        throw new Refusal(`its "orderBy" has ${what}, which is no field or reference. Order by a @Formula instead.`);
      }
      const path = [...above, member];
      const direction = map[key];
      if (typeof direction === 'object') return keysOf(draft, membersBelow(member), direction, path);
      if (draft.propertyOf(member)?.customOrder) {
        throw new Refusal(
          `its "orderBy" has "${member.name}", which has a "customOrder". Order by a @Formula instead.`,
        );
      }
      return [{ path, ...directionOf(direction) }];
    }),
  );
}

function membersBelow(member: Member): ReadonlyMap<string, Member> {
  if (member.kind === 'relation') return member.target.members;
  return member.type.kind === 'embeddable' ? member.type.fields : new Map();
}

function directionOf(direction: unknown): Omit<DefaultOrder, 'path'> {
  const words = String(direction).toLowerCase();
  const descending = words === '-1' || words.startsWith('desc');
  return { descending, nullsFirst: words.includes('nulls') ? words.endsWith('first') : descending };
}
