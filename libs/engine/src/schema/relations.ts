import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { isA, type Relation } from '#checker';
import { type Draft, type EntityDraft, isExposed, type Mutable } from './draft.js';
import { joinOf } from './joins.js';
import type { ListedMarks } from './marks/mark-reader.js';
import type { PropertyMarks } from './marks/marks.js';
import { UnsupportedMapping } from './model-error.js';
import { isHidden, isWritable, markedMapping, needsValue, publicName } from './properties.js';

/** One relation; or, for a polymorphic property, one to each of its targets: `subjectAsPost`. */
export function buildRelations(
  draft: Draft,
  owner: EntityDraft,
  property: EntityProperty,
  marks: ListedMarks,
): Relation[] {
  const name = publicName(property);
  const targets = property.polymorphTargets ?? [property.targetMeta as EntityMetadata];
  const relations = targets.map((meta) => {
    const target = draft.find(meta);
    if (!target) throw new UnsupportedMapping(`${meta.className} is not an entity with a table. Remove the mark.`);
    if (targets.length === 1) return buildRelation(draft, owner, property, marks, target, name);
    const shown = { ...marks, relation: marks.perTarget ? marks.relation : undefined };
    const relation = buildRelation(draft, owner, property, shown, target, `${name}As${target.entity.name}`);
    // It is null wherever the link leads to another of the targets.
    return Object.assign(relation, { nullable: !relation.many, required: false });
  });
  if (isExposed(owner) && !isHidden(property, marks)) {
    draft.attempt(`${owner.meta.className}.${name}`, true, () => checkMarks(property, marks, relations));
  }
  return relations;
}

/** A foreign key inside an inline embeddable. Clients never see it, but a cascade may run through it. */
export function buildEmbeddedKey(draft: Draft, owner: EntityDraft, property: EntityProperty): Relation | undefined {
  const target = property.polymorphic ? undefined : draft.find(property.targetMeta as EntityMetadata);
  return target && buildRelation(draft, owner, property, {}, target, `${property.embedded?.join('.')}`);
}

function buildRelation(
  draft: Draft,
  { entity, meta }: EntityDraft,
  property: EntityProperty,
  marks: ListedMarks,
  target: EntityDraft,
  name: string,
): Relation {
  const many = property.kind === ReferenceKind.ONE_TO_MANY || property.kind === ReferenceKind.MANY_TO_MANY;
  const owning = !property.mappedBy;
  const writer = owning ? property : (target.meta.properties[property.mappedBy] as EntityProperty);
  const readonly = entity.readonly || (!owning && target.entity.readonly);
  const input = isWritable({ ...writer, autoincrement: false }) && !marks.derive && !readonly;
  const relation: Relation = {
    kind: 'relation',
    name,
    entity,
    role: marks.relation ?? 'linked',
    many,
    target: target.entity,
    hidden: !marks.relation || isHidden(property, marks) || target.entity.role === 'hidden',
    nullable: !many && (!owning || property.nullable === true || property.formula !== undefined),
    primary: property.primary === true,
    input,
    required: input && owning && !many && needsValue(property),
    order: [],
    description: property.comment,
  };
  const join = joinOf(draft, meta, property, target.meta);
  const replace = marks.replace === true;
  draft.links.set(relation, { ...markedMapping(marks), property, join, owning, replace, fetch: marks.fetch });
  return relation;
}

function checkMarks(property: EntityProperty, marks: PropertyMarks, relations: readonly Relation[]): void {
  const [{ target, many }] = relations as [Relation];
  if (!marks.relation) return;
  if (relations.length > 1) return checkPolymorphic(marks, relations);
  if (marks.derive && (many || marks.relation === 'owned' || property.mappedBy)) {
    throw new UnsupportedMapping(
      '@DeriveFrom sets a field, or a link that holds its key. Remove it, or move it to that side.',
    );
  }
  if (marks.relation === 'linked') {
    if (target.role !== 'hidden') return;
    throw new UnsupportedMapping(
      `@Linked leads to ${target.name}, which has no mark. Mark that @Master, or remove @Linked.`,
    );
  }
  if (property.kind !== ReferenceKind.ONE_TO_ONE && property.kind !== ReferenceKind.ONE_TO_MANY) {
    throw new UnsupportedMapping(
      '@Owned takes a one-to-one or a one-to-many, since a detail has one owner. Use @Linked.',
    );
  }
  if (target.role !== 'detail') {
    const state = target.role === 'master' ? 'is a master' : 'has no mark';
    throw new UnsupportedMapping(
      `@Owned leads to ${target.name}, which ${state}. Mark that @Detail, or use @Linked to a master.`,
    );
  }
}

function checkPolymorphic({ relation, perTarget, derive }: PropertyMarks, relations: readonly Relation[]): void {
  if (relation !== 'linked' || !perTarget) {
    const targets = relations.map(({ target }) => target.name).join(' or ');
    const names = relations.map(({ name }) => name).join(' and ');
    throw new UnsupportedMapping(
      `it leads to ${targets}. Mark it @Linked({ perTarget: true }) to expose it as ${names}.`,
    );
  }
  if (derive) throw new UnsupportedMapping('@DeriveFrom sets a link with one target. Set this one in a hook.');
}

/** Joins the two ends of each relation. Of several collections over one key, the owned or else the whole one counts. */
export function pairRelations(draft: Draft): void {
  const rank = (relation: Relation): number =>
    Number(relation.role === 'owned') * 2 + Number(!draft.propertyOf(relation)?.where);
  for (const [relation, { property }] of draft.links) {
    const holder = property?.mappedBy && holderOf(draft, relation, property.mappedBy);
    if (!holder) continue;
    (relation as Mutable<Relation>).inverse = holder;
    const whole = relation.role === 'owned' || isA(holder.target, relation.entity);
    if (whole && (!holder.inverse || rank(relation) > rank(holder.inverse))) holder.inverse = relation;
  }
}

function holderOf(draft: Draft, { entity, target }: Relation, mappedBy: string): Mutable<Relation> | undefined {
  return [...target.members.values()]
    .filter((member) => member.kind === 'relation')
    .filter((member) => draft.propertyOf(member)?.name === mappedBy)
    .find((member, _, all) => all.length === 1 || isA(entity, member.target));
}
