import { type EntityMetadata, Utils } from '@mikro-orm/core';
import type { AbstractSqlDriver } from '@mikro-orm/sql';
import type { Entity, Field, Member } from '#checker';
import type { Draft, EntityDraft } from './draft.js';
import type { UniqueKey } from './schema.js';

/** Also tells each entity its keys. It comes after the islands, since `@parent` takes the place of a hidden property. */
export function findUniqueKeys(draft: Draft, driver: AbstractSqlDriver): Map<Entity, readonly UniqueKey[]> {
  const found = new Map<Entity, readonly UniqueKey[]>();
  for (const owner of draft.entities.values()) {
    const { entity, base } = owner;
    const inherited = (base && found.get(base.entity)) ?? [];
    const own = ownKeys(draft, owner, driver).filter(
      (key) => key.covers || !inherited.some(({ members, covers }) => !covers && sameMembers(members, key.members)),
    );
    const keys = [...inherited, ...own];
    found.set(entity, keys);

    const whole = distinct(keys.filter(({ covers }) => !covers).map(({ members }) => members));
    const partial = keys.flatMap(({ members, given }) => (given.length > 0 ? [members, given] : [members]));
    entity.uniqueKeys = whole;
    entity.partialKeys = distinct([...whole, ...partial]).slice(whole.length);
  }
  return found;
}

export function sameMembers(a: readonly Member[], b: readonly Member[]): boolean {
  return a.length === b.length && a.every((member) => b.includes(member));
}

function distinct(keys: readonly (readonly Member[])[]): (readonly Member[])[] {
  return keys.filter((key, index) => keys.findIndex((other) => sameMembers(key, other)) === index);
}

/** An index over an expression does not identify a row by its properties. */
function ownKeys(draft: Draft, { entity, meta }: EntityDraft, driver: AbstractSqlDriver): UniqueKey[] {
  const indexes: EntityMetadata['uniques'] = [
    { properties: meta.primaryKeys },
    ...meta.props.filter(({ unique }) => unique).map(({ name }) => ({ properties: name })),
    ...meta.uniques.filter(({ expression, disabled }) => !expression && !disabled),
  ];
  const { parent } = entity;
  const memberFor = (name: string): Member | undefined =>
    parent && draft.propertyOf(parent)?.name === name ? parent : draft.memberFor(entity.members, name);
  const isDerived = (member: Member): boolean =>
    (member.kind === 'field' ? draft.fields.get(member) : draft.links.get(member))?.derive !== undefined;

  return indexes.flatMap(({ properties, where, deferMode }) => {
    const members = Utils.asArray(properties).map(memberFor);
    if (members.length === 0 || !members.every((member) => member !== undefined)) return [];
    const covers =
      where === undefined
        ? undefined
        : condition(draft, entity, () => driver.renderPartialIndexWhere(meta.class, where));
    return { entity, members, given: members.filter((each) => !isDerived(each)), covers, deferred: Boolean(deferMode) };
  });
}

/** The index's own SQL, word for word, so that the database can use the index. It is no member, so nobody can name it. */
function condition(draft: Draft, entity: Entity, sql: () => string): Field {
  const field: Field = {
    kind: 'field',
    name: 'index condition',
    entity,
    type: { kind: 'boolean' },
    hidden: true,
    nullable: true,
    primary: false,
    input: false,
    required: false,
    lazy: true,
  };
  const same = (value: unknown): unknown => value;
  const storage = { kind: 'formula', sql: () => `(${sql()})` } as const;
  draft.fields.set(field, { storage, checks: [], toRuntime: same, fromRuntime: same });
  return field;
}
