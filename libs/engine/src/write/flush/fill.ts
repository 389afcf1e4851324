import { isDeepStrictEqual } from 'node:util';
import { type Collection, type EntityProperty, Reference, ScalarReference, Utils, wrap } from '@mikro-orm/core';
import { type Entity, type Member, placeUnder, type Relation } from '#checker';
import type { Context } from '../../request/rules.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { gapsIn, type MissingValue } from '../validate/required.js';
import { KeyTaken } from './errors.js';
import type { Instance, Instances } from './instances.js';

/** Whatever the app has configured for `assign`: JSON is replaced whole, and an embeddable is patched. */
const ASSIGN = {
  mergeObjectProperties: false,
  mergeEmbeddedProperties: true,
  convertCustomTypes: false,
  onlyOwnProperties: false,
};

/** Builds a new row's entity. Its constructor sees the fields, and the references to rows that are built or stored. */
export function build(instances: Instances, row: PlannedRow): void {
  const { schema, em } = instances;
  const data: Instance = {};
  const put = (property: EntityProperty, value: unknown): void => {
    data[typeof property.accessor === 'string' ? property.accessor : property.name] = value;
  };
  // MikroORM would give a numeric discriminator its value as a string, and then refuse that.
  const { inheritance, meta } = schema.table(row.entity);
  const kind = inheritance?.kind === 'single-table' ? inheritance.value : undefined;
  if (typeof kind === 'number') data[meta.root.discriminatorColumn as string] = kind;
  for (const [field, value] of row.fields)
    put(schema.field(field).property as EntityProperty, schema.field(field).toRuntime(value, 'write'));
  for (const [property, target] of row.references) {
    if (!target?.isNew || instances.has(target)) put(property, referenceTo(instances, property, target));
  }
  const instance = em.create(meta.class, data as never, { persist: false, convertCustomTypes: false }) as Instance;
  // Given the key of a row that it holds, even as a reference, the ORM changes that row and makes no new one.
  if (wrap(instance, true).isManaged()) throw new KeyTaken(row);
  instances.add(row, instance);
  // `create` goes past an accessor, to the field behind it.
  for (const field of row.fields.keys()) {
    const property = schema.field(field).property as EntityProperty;
    setThroughAccessor(instances.of(row), property, data[property.accessor as string]);
  }
}

/** Gives the required fields that are left empty in embeddables, which only the stored row can show. */
export function patchFields(instances: Instances, row: PlannedRow): MissingValue[] {
  const { schema, em } = instances;
  const gaps: MissingValue[] = [];
  const instance = instances.of(row);
  for (const [field, value] of row.fields) {
    const property = schema.field(field).property as EntityProperty;
    const runtime = schema.field(field).toRuntime(value, 'write');
    if (changesClass(property, instance[property.name], runtime)) instance[property.name] = null;
    // `assign` would test a custom type's value against the type of its column.
    if (!property.embeddable) setValue(instance, property, runtime);
    else em.assign(instance, { [property.name]: runtime }, ASSIGN);
    gaps.push(...gapsIn(schema, field, instance[property.name], placeUnder(row.place, field.name)));
  }
  return gaps;
}

export function setRelations(instances: Instances, row: PlannedRow): void {
  const instance = instances.of(row);
  for (const [property, target] of row.references) {
    const value = referenceTo(instances, property, target);
    const held: unknown = Reference.unwrapReference(instance[property.name] as object);
    if (property.mapToPk ? isDeepStrictEqual(held, value) : held === value) continue;
    setValue(instance, property, value);
    row.relinked.add(property);
  }
  for (const [property, { add }] of row.links) {
    // The collection of a stored row is not loaded, and adding to it does not load it.
    if (add.length > 0)
      (instance[property.name] as Collection<Instance>).add(add.map((target) => instances.of(target)));
  }
}

/** A deleted owner lets go of a detail that has moved, which the ORM's cascade would otherwise take along. */
export function releaseMoved(instances: Instances, detail: PlannedRow, formerOwner: PlannedRow): void {
  const { name } = instances.schema.link(detail.entity.parent?.inverse as Relation).property as EntityProperty;
  const owner = instances.of(formerOwner);
  const held = owner[name];
  if (!Utils.isCollection(held)) owner[name] = null;
  else if (held.isInitialized()) held.remove(instances.of(detail));
}

/** Runs each `@DeriveFrom` on the entity as the data has left it. */
export async function derive(instances: Instances, row: PlannedRow, context: Context): Promise<void> {
  const { schema, em } = instances;
  const instance = instances.of(row);
  for (const member of derivedMembers(schema, row.entity, row.isNew)) {
    const { derive: rule, property } = mappingOf(schema, member);
    const value: unknown = await rule?.from(instance as never, context);
    row.underived ||= row.isNew && value == null && !member.nullable;
    if (value === undefined || !property) continue;
    const isId = member.kind === 'relation' && value !== null && !property.mapToPk && !Utils.isEntity(value, true);
    setValue(instance, property, isId ? em.getReference(instances.metaOf(member.target).class, value as never) : value);
  }
}

export function derivedMembers(schema: Schema, entity: Entity, creating: boolean): readonly Member[] {
  return memoize(entity, `derived ${creating}`, () =>
    membersOf(entity).filter((member) => {
      const rule = mappingOf(schema, member).derive;
      return rule && (creating || rule.onUpdate);
    }),
  );
}

/** A polymorphic embeddable that changes its class is replaced, since its old fields no longer apply. */
function changesClass({ targetMeta, array }: EntityProperty, held: unknown, patch: unknown): boolean {
  const discriminator = !array && targetMeta?.polymorphs && targetMeta.discriminatorColumn;
  const given = discriminator && (patch as Instance | null)?.[discriminator];
  return Boolean(given && held) && given !== (held as Instance)[discriminator as string];
}

function referenceTo(instances: Instances, property: EntityProperty, target: PlannedRow | null): unknown {
  if (!target) return null;
  const instance = instances.of(target);
  if (!property.mapToPk) return instance;
  if (property.targetKey) return instance[property.targetKey];
  const wrapped = wrap(instance, true);
  return instances.metaOf(target.entity).compositePK ? wrapped.getPrimaryKeys() : wrapped.getPrimaryKey();
}

/** False where the property has no accessor, or one without a setter. */
function setThroughAccessor(
  instance: Instance,
  { accessor, name, targetMeta }: EntityProperty,
  value: unknown,
): boolean {
  return typeof accessor === 'string' && accessor !== name && !targetMeta && Reflect.set(instance, accessor, value);
}

function setValue(instance: Instance, property: EntityProperty, value: unknown): void {
  const held = instance[property.name];
  if (held instanceof ScalarReference) held.set(value);
  else if (Utils.isEntity(value)) instance[property.name] = Reference.wrapReference(value, property);
  else if (!setThroughAccessor(instance, property, value)) instance[property.name] = value;
}
