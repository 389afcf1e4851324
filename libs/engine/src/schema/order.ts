import type { DefaultOrder, Member, Relation } from '#checker';
import { type Draft, isExposed, type Mutable } from './draft.js';
import { UnsupportedMapping } from './model-error.js';

/** Reads MikroORM's `orderBy`, of entities and of collections. */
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
    (relation as Mutable<Relation>).order = order;
  }
}

function keysOf(draft: Draft, members: ReadonlyMap<string, Member>, orderBy: unknown, above: Member[]): DefaultOrder[] {
  const maps = [orderBy ?? []].flat() as Record<string | symbol, unknown>[];
  return maps.flatMap((map) =>
    Reflect.ownKeys(map).flatMap((key) => {
      const member = typeof key === 'string' ? draft.memberFor(members, key) : undefined;
      if (!member || (member.kind === 'relation' ? member.many : member.needs)) {
        const what = typeof key === 'string' ? `"${key}"` : 'raw SQL';
        throw new UnsupportedMapping(
          `its "orderBy" has ${what}, which is no field or reference. Order by a @Formula instead.`,
        );
      }
      const direction = map[key];
      if (typeof direction === 'object') return keysOf(draft, membersBelow(member), direction, [...above, member]);
      return [{ path: [...above, member], ...directionOf(direction) }];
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
