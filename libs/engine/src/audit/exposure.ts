import { concreteClasses, type Entity, type Member, type Relation, type ValueType } from '#checker';
import { keyLinks, mappingOf, type Schema } from '../schema/schema.js';
import { type AuditedModel, type Finding, type Placed, placedMembers } from './finding.js';

const SECRET_WORDS =
  /\b(pass ?(word|phrase|code)|passwd|pwd|secret|token|salt|credential|(api|private|access) ?key)s?\b/;

/** `passwordChangedAt` and `tokenCount` hold no secret. */
const HARMLESS: readonly ValueType['kind'][] = ['boolean', 'date', 'datetime', 'enum', 'integer', 'float', 'decimal'];

export function exposedSecrets({ schema }: AuditedModel, entity: Entity): Finding[] {
  const message = 'it is named like a secret, and has no "read" rule. Leave it out of "expose", or give it a rule.';
  return placedMembers(schema, entity)
    .filter(({ member, exposed, ruled }) => exposed && !ruled && isNamedLikeSecret(member))
    .map(({ place }) => ({ place, message }));
}

function isNamedLikeSecret(member: Member): boolean {
  const words = member.name.replace(/([a-z\d])([A-Z])|[_\d]/g, '$1 $2').toLowerCase();
  return member.kind === 'field' && !HARMLESS.includes(member.type.kind) && SECRET_WORDS.test(words);
}

export function markedButHidden({ schema }: AuditedModel, entity: Entity): Finding[] {
  const { expose, marked } = schema.table(entity);
  return relationsOf(entity)
    .filter((relation) => relation.entity === entity && relation.hidden && schema.link(relation).property?.hidden)
    .filter((relation) => marked.includes(relation.name) && !expose?.includes(relation.name))
    .map(({ name }) => ({
      place: `${entity.name}.${name}`,
      message: 'it is marked, but it is "hidden", so clients do not see it. Name it in "expose", or remove the mark.',
    }));
}

/** Rows of a subclass can be reached by their base's name, so its lists cannot take anything away. */
export function listsWithoutBase({ schema }: AuditedModel, entity: Entity): Finding[] {
  const { base } = entity;
  if (!base) return [];
  return (['expose', 'writable'] as const).flatMap((list) => {
    const names = schema.table(base)[list] ? undefined : schema.table(entity)[list];
    const open = [...base.members.values()].filter(
      (each) => !each.hidden && !each.primary && (list === 'expose' || each.input),
    );
    return open
      .filter((member) => names && member !== base.parent && !names.includes(member.name))
      .map(({ name }) => ({
        place: `${entity.name}.${name}`,
        message: `"${list}" leaves it out, but it belongs to ${base.name}, which has no such list. Give ${base.name} one too.`,
      }));
  });
}

export function writableOnOneSide({ schema }: AuditedModel, entity: Entity): Finding[] {
  return relationsOf(entity).flatMap(({ name, role, inverse }) => {
    const isRefused = role === 'linked' && inverse?.role === 'linked' && schema.link(inverse).unlisted;
    if (!isRefused || !schema.table(entity).writable?.includes(name)) return [];
    const message = `it is in "writable", but its other side, ${inverse.entity.name}.${inverse.name}, is not. List that too.`;
    return [{ place: `${entity.name}.${name}`, message }];
  });
}

/** A formula, a generated column or a second property on the column of one that a rule masks. */
export function unmaskedCopies({ schema }: AuditedModel, entity: Entity): Finding[] {
  const members = placedMembers(schema, entity);
  const masked = members.filter((each) => each.masked || isMaskedFromFarSide(schema, each.member));
  return members
    .filter((each) => each.exposed && !each.ruled && !each.member.primary && !masked.includes(each))
    .flatMap((copy) => {
      const original = masked.find((each) => shows(schema, copy, each));
      const message = `it shows what the rule on ${original?.place} hides. Give it a "read" rule too.`;
      return original ? [{ place: copy.place, message }] : [];
    });
}

function isMaskedFromFarSide(schema: Schema, member: Member): boolean {
  return member.kind === 'relation' && member.role === 'linked' && !!member.inverse && isMasked(schema, member.inverse);
}

function shows(schema: Schema, copy: Placed, original: Placed): boolean {
  const words = sourceOf(schema, copy.member);
  return columnsOf(schema, original.member).some((column) => words.includes(column));
}

/** The columns that a member is read from, or the words of its SQL. */
function sourceOf(schema: Schema, member: Member): string[] {
  const storage = member.kind === 'field' ? schema.field(member).storage : undefined;
  const { generated = '', columnTypes = [] } = mappingOf(schema, member).property ?? {};
  const text =
    storage?.kind === 'formula' ? storage.sql('t') : generated && `${String(generated)} ${columnTypes.join()}`;
  const own = columnsOf(schema, member);
  // Foreign keys may share a column, such as a tenant's, and one of several is not the link.
  return [...(own.length === 1 ? own : []), ...text.split(/[^\p{L}\p{N}_$]+/u)];
}

function columnsOf(schema: Schema, member: Member): string[] {
  if (member.kind === 'field') {
    const { storage } = schema.field(member);
    return storage.kind === 'column' || storage.kind === 'document' ? [storage.column.name] : [];
  }
  const { join, owning } = schema.link(member);
  return owning && join.kind === 'key' ? join.from.map(({ name }) => name) : [];
}

/** A rule on a many-to-many does not reach the rows of its pivot entity, which say the same. */
export function unmaskedPivots({ schema, policy }: AuditedModel, entity: Entity): Finding[] {
  return relationsOf(entity).flatMap((relation) => {
    const { join } = schema.link(relation);
    const pivot = join.kind === 'pivot' ? join.entity : undefined;
    if (!pivot || !isMasked(schema, relation)) return [];
    const isOpen = concreteClasses(pivot).some((each) => policy.rulesOf(each, 'read').every((rule) => rule === true));
    const isGuarded = relationsOf(pivot).some(
      (end) => isMasked(schema, end) || (end.inverse && isMasked(schema, end.inverse)),
    );
    const message = `its pivot entity ${pivot.name} shows the links that its rule hides. Give that a "read" rule too.`;
    return isOpen && !isGuarded ? [{ place: `${relation.entity.name}.${relation.name}`, message }] : [];
  });
}

export function maskedKeys({ schema }: AuditedModel, entity: Entity): Finding[] {
  const message = 'it is part of @id, so a row does not exist where a rule masks it. Put the rule on the entity.';
  return keyLinks(entity)
    .filter((link) => isMasked(schema, link) || isMaskedFromFarSide(schema, link))
    .map((link) => ({ place: `${link.entity.name}.${link.name}`, message }));
}

function isMasked(schema: Schema, member: Member): boolean {
  return (mappingOf(schema, member).access?.read ?? true) !== true;
}

function relationsOf(entity: Entity): Relation[] {
  return [...new Set(entity.members.values())].filter((member) => member.kind === 'relation');
}
