import { isDeepStrictEqual } from 'node:util';
import type { EntityProperty } from '@mikro-orm/core';
import { addComputedFields } from './computed.js';
import { type Draft, type EntityDraft, isExposed } from './draft.js';
import { buildField } from './fields.js';
import { checkListedNames } from './lists.js';
import { checkPropertyMarks } from './marks/check-marks.js';
import type { ListedMarks } from './marks/mark-reader.js';
import { UnsupportedMapping } from './model-error.js';
import { isHidden, isRelation, marksFor, publicName } from './properties.js';
import { buildEmbeddedKey, buildRelations } from './relations.js';

/** Gives an entity its base's members, then its own. */
export function addMembers(draft: Draft, owner: EntityDraft): void {
  const { entity, meta, base } = owner;
  for (const [name, member] of base?.entity.members ?? []) entity.members.set(name, member);

  const properties = Object.values<EntityProperty>(meta.properties).filter(isDeclared);
  for (const property of properties) {
    const marks = marksFor(property, [owner.marks]);
    const found = base?.meta.properties[property.name];
    const inherited = found && isDeclared(found) ? found : undefined;
    const marked = marks.relation !== undefined || marks.access !== undefined;
    const visible = !isHidden(inherited ?? property, marks) && (!isRelation(property) || marked);
    draft.attempt(`${meta.className}.${publicName(property)}`, isExposed(owner) && visible, () => {
      if (!inherited) return addMember(draft, owner, property, marks);
      checkRedeclaration(draft, owner, property, inherited, marks);
      widenInherited(draft, owner, property, marks);
    });
  }
  addEmbeddedKeys(draft, owner);
  addComputedFields(draft, owner);
  checkListedNames(draft, meta, owner.marks, ['@id', '@parent', ...entity.members.keys()]);

  const names = new Set(properties.flatMap((property) => [property.name, publicName(property)]));
  for (const [name, marks] of owner.marks.properties) {
    if (!names.has(name) && !marks.computed && isExposed(owner)) {
      draft.fault(
        `${meta.className}.${name}`,
        'it has a mark, but MikroORM does not map it. Map it, or add @Computed.',
      );
    }
  }
}

/** The ORM also lists the fields of embeddables and of subclasses, and makes up the far end of a many-to-many. */
function isDeclared(property: EntityProperty): boolean {
  const madeUp = isRelation(property) && property.persist === false && property.hydrate === false;
  return !property.embedded && !property.inherited && !madeUp;
}

function addEmbeddedKeys(draft: Draft, owner: EntityDraft): void {
  const { entity, meta, base } = owner;
  for (const property of Object.values<EntityProperty>(meta.properties)) {
    const isColumn = property.embedded && !property.embeddedPath && isRelation(property);
    if (!isColumn || property.inherited || draft.memberFor(base?.entity.members ?? new Map(), property.name)) continue;
    const key = draft.attempt(`${meta.className}.${property.name}`, false, () =>
      buildEmbeddedKey(draft, owner, property),
    );
    if (key) entity.members.set(key.name, key);
  }
}

function addMember(draft: Draft, owner: EntityDraft, property: EntityProperty, marks: ListedMarks): void {
  checkPropertyMarks(marks, isRelation(property));
  if (marks.computed) return;
  const members = isRelation(property)
    ? buildRelations(draft, owner, property, marks)
    : [buildField(draft, owner, property, marks)];
  for (const member of members.filter((each) => each !== undefined)) {
    if (owner.entity.members.has(member.name))
      throw new UnsupportedMapping(`"${member.name}" is taken. Rename one of the two.`);
    owner.entity.members.set(member.name, member);
  }
}

/** Where a subclass lists a field that its base does not, it gets a member of its own for it, under the base's marks. */
function widenInherited(draft: Draft, owner: EntityDraft, property: EntityProperty, lists: ListedMarks): void {
  const member = draft.memberFor(owner.entity.members, property.name);
  const mapping = member && (member.kind === 'field' ? draft.fields.get(member) : draft.links.get(member));
  if (!member || !mapping) return;
  const above = marksFor(property, [(owner.base as EntityDraft).marks]);
  const exposes = member.hidden && lists.exposed === true && above.exposed !== true;
  if (!exposes && !(mapping.unlisted && lists.writable)) return;
  if (member.kind === 'relation' || member.primary) {
    throw new UnsupportedMapping(
      `${member.entity.name} declares this relation or key, so list it there and not in the subclass.`,
    );
  }
  const { access, checks, derive } = mapping as ListedMarks;
  const marks = {
    access,
    checks,
    derive,
    exposed: exposes || !member.hidden,
    writable: !mapping.unlisted || lists.writable,
  };
  owner.entity.members.set(member.name, buildField(draft, owner, property, marks) ?? member);
}

/** A subclass shares its base's members, so it cannot change what one of them means. */
function checkRedeclaration(
  draft: Draft,
  { entity, base }: EntityDraft,
  property: EntityProperty,
  inherited: EntityProperty,
  { relation, access, checks, derive, exposed }: ListedMarks,
): void {
  const baseName = base?.meta.className;
  const member = draft.memberFor(entity.members, property.name);
  const sameRole = !relation || (member?.kind === 'relation' && !member.hidden && member.role === relation);
  if (!sameRole || access || checks || derive) {
    throw new UnsupportedMapping(`${baseName} declares it, so its marks go there. A rule there can test @type.`);
  }
  if (exposed !== true && isHidden(property) && member?.hidden === false) {
    throw new UnsupportedMapping(
      `it is hidden here but not in ${baseName}. Hide it there, or give it a rule that tests @type.`,
    );
  }
  if (!isDeepStrictEqual(property.fieldNames, inherited.fieldNames)) {
    throw new UnsupportedMapping(`its column differs from the one in ${baseName}. Give the property another name.`);
  }
}
