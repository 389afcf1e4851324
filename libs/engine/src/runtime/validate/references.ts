import type { Entity } from '#checker';
import { didYouMean, type Issue } from '#language';
import type { Schema } from '../../schema/schema.js';
import {
  fieldOf,
  hasColumn,
  isScalar,
  ownersOf,
  PARENT,
  type EntityDefinition,
  type LinkedDefinition,
  type OwnedDefinition,
} from '../definition.js';
import { columnName, tableName } from '../names.js';
import { isIndexable, LONGEST_INDEXED } from './fields.js';
import { issueIf } from './shapes.js';

export interface KnownEntities {
  readonly entities: readonly EntityDefinition[];
  /** The names of definitions too faulty to read. A relation to one is not a further fault. */
  readonly faulty: ReadonlySet<unknown>;
  readonly staticSchema: Schema;
}

/** What is wrong between the definitions, and between them and the static entities. */
export function referenceIssues(around: KnownEntities): Issue[] {
  return around.entities.flatMap((entity) => [
    ...nameIssues(entity, around),
    ...ownerIssues(entity, around),
    ...keyIssues(entity),
    ...Object.entries(entity.fields).flatMap(([name, field]) => {
      if (isScalar(field) || around.faulty.has(field.entity)) return [];
      const path = `${entity.name}.fields.${name}`;
      return field.type === 'owned' ? ownedIssues(field, path, around) : linkIssues(entity, field, path, around);
    }),
  ]);
}

function nameIssues(entity: EntityDefinition, { entities, staticSchema }: KnownEntities): Issue[] {
  const { name } = entity;
  const rival = entities.find((other) => tableName(other.name) === tableName(name));
  const staticRival = [...staticSchema.model.entities.values()].some((other) => {
    const { meta } = staticSchema.table(other);
    return other.name === name || meta.className === name || meta.tableName === tableName(name);
  });
  const fields = Object.keys(entity.fields);
  return [
    ...issueIf(rival !== entity, `${name}.name`, `it would share a table with another ${rival?.name}`),
    ...issueIf(staticRival, `${name}.name`, "an entity in the app's code has this name, or its table's"),
    ...fields.flatMap((field) => {
      const first = ['id', ...fields].find((other) => columnName(other) === columnName(field));
      return issueIf(first !== field, `${name}.fields.${field}`, `it would share a column with "${first}"`);
    }),
  ];
}

function ownerIssues(entity: EntityDefinition, { entities, faulty }: KnownEntities): Issue[] {
  if (entity.role !== 'detail') return [];
  const owners = ownersOf(entity, entities).map(({ owner, name }) => `${owner.name}.${name}`);
  return [
    ...issueIf(owners.length === 0 && faulty.size === 0, entity.name, 'a detail needs an "owned" field to lead to it'),
    ...issueIf(owners.length > 1, entity.name, `a detail has one owner, but ${owners.join(' and ')} own it`),
  ];
}

function keyIssues(entity: EntityDefinition): Issue[] {
  const fits = (name: string): boolean => {
    const field = fieldOf(entity, name);
    if (!field) return name === 'id' || (name === PARENT && entity.role === 'detail');
    return isScalar(field) ? isIndexable(field) : hasColumn(field);
  };
  const advice = `a reference, or a simple field (text needs a length of at most ${LONGEST_INDEXED})`;
  return (['unique', 'indexes'] as const).flatMap((setting) =>
    (entity[setting] ?? []).flatMap((key, index) =>
      key.flatMap((name) => issueIf(!fits(name), `${entity.name}.${setting}[${index}]`, `"${name}" must be ${advice}`)),
    ),
  );
}

function ownedIssues({ entity }: OwnedDefinition, path: string, { entities }: KnownEntities): Issue[] {
  const detail = entities.some(({ name, role }) => name === entity && role === 'detail');
  return issueIf(!detail, `${path}.entity`, `"${entity}" must be a detail that is defined at run time`);
}

function linkIssues(from: EntityDefinition, link: LinkedDefinition, path: string, around: KnownEntities): Issue[] {
  const defined = around.entities.find(({ name }) => name === link.entity);
  if (link.inverseOf !== undefined) return inverseIssues(from, link, defined, path);
  if (defined) return [];
  const linkable = [...around.staticSchema.model.entities.values()].filter((each) =>
    isLinkable(each, around.staticSchema),
  );
  const names = [...linkable, ...around.entities].map(({ name }) => name);
  const message = `there is no entity "${link.entity}" to link to. ${didYouMean(link.entity, names) ?? ''}`.trim();
  return issueIf(!names.includes(link.entity), `${path}.entity`, message);
}

/** A foreign key needs one table, with a key. */
function isLinkable(entity: Entity, staticSchema: Schema): boolean {
  const { meta, key } = staticSchema.table(entity);
  return entity.role !== 'hidden' && key.length > 0 && !meta.virtual && meta.schema !== '*';
}

function inverseIssues(
  from: EntityDefinition,
  { entity, inverseOf = '', many = false }: LinkedDefinition,
  target: EntityDefinition | undefined,
  path: string,
): Issue[] {
  const holder = fieldOf(target, inverseOf);
  if (holder?.type !== 'linked' || holder.entity !== from.name || holder.inverseOf !== undefined) {
    const message = `${entity}.${inverseOf} must be a run-time link to ${from.name}, with no "inverseOf" itself`;
    return [{ path: `${path}.inverseOf`, message }];
  }
  const expected = holder.many === true || !holder.unique;
  return issueIf(many !== expected, `${path}.many`, `must be ${expected}, to match ${entity}.${inverseOf}`);
}
