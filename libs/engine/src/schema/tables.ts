import type { EntityMetadata } from '@mikro-orm/core';
import { columnNamed, keyColumns } from './columns.js';
import { type Draft, type EntityDraft, isExposed } from './draft.js';
import type { Table } from './schema.js';

/** Also gives the entity the type of its key, which is read from the same columns. */
export function buildTable(draft: Draft, owner: EntityDraft): Omit<Table, 'invariants'> {
  const { entity, meta, marks } = owner;
  const key = draft.attempt(meta.className, isExposed(owner), () => keyColumns(meta, draft)) ?? [];
  entity.key = key.length > 1 ? { kind: 'tuple', items: key.map(({ type }) => type) } : key[0]?.type;

  const members = [...entity.members.values()];
  const version = members.filter((each) => each.kind === 'field').find((each) => draft.propertyOf(each)?.version);
  const inheritance = inheritanceOf(draft, owner);
  const { access, guards = [], expose, writable, undefinedRules } = marks;
  const marked = [...marks.properties].flatMap(([name, { relation }]) => (relation ? [name] : []));
  return { meta, key, inheritance, access, guards, version, expose, writable, marked, undefinedRules };
}

function inheritanceOf(draft: Draft, { entity, meta }: EntityDraft): Table['inheritance'] {
  if (!entity.base && entity.subclasses.length === 0) return undefined;
  const { root } = meta;
  if (root.inheritanceType === 'tpt') return { kind: 'table-per-type' };
  const name = root.properties[root.discriminatorColumn as string]?.fieldNames[0] as string;
  const column = columnNamed(root, name, draft);
  const value = Object.entries(root.discriminatorMap ?? {}).find(([, target]) => target === meta.class)?.[0];
  const { type } = column;
  const numeric = type.kind === 'integer' || (type.kind === 'enum' && typeof type.members[0] === 'number');
  return { kind: 'single-table', column, value: numeric && value !== undefined ? Number(value) : value };
}

/** What live queries and writes both call an entity's table. All classes of one hierarchy count as one. */
export function watchedName({ root }: EntityMetadata): string {
  return root.tableName ?? root.className;
}
