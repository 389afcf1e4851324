import { type EntityProperty, EventType, Reference } from '@mikro-orm/core';
import { placeUnder, type DataFault, type DataPlace, type Field, type Member } from '#checker';
import { initialValues } from '../../schema/initial-values.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { embeddableOf, embeddedValues } from '../embedded-values.js';
import { membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';

export const SERVER_SUPPLIES = 'lacks a value that the server has to supply';
const REQUIRED = 'is required';
const FILLING_EVENTS = [EventType.onInit, EventType.beforeFlush, EventType.onFlush, EventType.beforeCreate];

/** A required member that has no value. */
export interface MissingValue extends DataFault {
  readonly member: Member;
  /** The place of the row or the embeddable that lacks it. */
  readonly within: DataPlace;
}

/** One of a new row, which neither the data nor an initialiser gives. */
export interface Omission extends MissingValue {
  readonly row: PlannedRow;
  /** Set where a constructor or a hook may yet fill it in, which only running them can show. */
  readonly pending?: string;
}

export function omissionsIn(plan: WritePlan): Omission[] {
  return plan.rows.flatMap((row) => (row.isNew ? omissionsOf(plan, row) : omittedInLists(plan.schema, row)));
}

/** A member that the caller may not write is not theirs to give, and may be one that they cannot know of. */
export async function namedForCaller({ context }: WritePlan, missing: readonly MissingValue[]): Promise<DataFault[]> {
  const isOpen = new Map<Member, boolean>();
  for (const member of new Set(missing.map((each) => each.member))) {
    const target = member.kind === 'field' || (await context.decide(member.target, 'read'));
    const decisions = [await context.decideMember(member, 'create')];
    // An embeddable can lack a field in an update too.
    if (missing.some((each) => each.member === member && !(each as Partial<Omission>).row?.isNew))
      decisions.push(await context.decideMember(member, 'update'));
    isOpen.set(member, target !== false && decisions.some((decision) => decision !== false));
    if (!isOpen.get(member))
      context.warn(
        `${member.entity.name}.${member.name}: a write was refused, since it is required and the caller may not give it.`,
      );
  }
  return missing.map((each) => (isOpen.get(each.member) ? each : { ...each.within, reason: SERVER_SUPPLIES }));
}

/** The required fields that a patch leaves empty, in an embeddable that was null until now. */
export function gapsIn(schema: Schema, field: Field, held: unknown, place: DataPlace): MissingValue[] {
  return embeddedValues(schema, field, held, place).flatMap((embedded) =>
    [...embedded.type.fields.values()].flatMap((inner) => {
      const value = Reference.unwrapReference(embedded.values[inner.name] as object);
      const at = placeUnder(embedded, inner.name);
      return isAskedFor(inner) && value == null ? [missing(inner, embedded)] : gapsIn(schema, inner, value, at);
    }),
  );
}

function omissionsOf({ schema, context }: WritePlan, row: PlannedRow): Omission[] {
  const { entity, place } = row;
  const { meta } = schema.table(entity);
  const isSet = (member: Member): boolean =>
    member.kind === 'field'
      ? row.fields.has(member)
      : row.references.get(schema.link(member).property as EntityProperty) != null;
  const omitted = requiredOf(schema, row).filter(
    (member) => !row.written.has(member) && member !== entity.parent && !isSet(member),
  );
  const events = context.session.em.getEventManager();
  const mayBeFilled = (): boolean =>
    meta.class.length > 0 || FILLING_EVENTS.some((event) => events.hasListeners(event, meta));

  const omissions: Omission[] = omitted.map((member) => ({
    ...missing(member, place),
    row,
    pending: mayBeFilled() ? mappingOf(schema, member).property?.name : undefined,
  }));
  if (entity.parent && !row.owner && !row.written.has(entity.parent)) {
    omissions.push({
      ...missing(entity.parent, place, '@parent'),
      reason: `${REQUIRED}: a detail cannot be without its owner`,
      row,
    });
  }
  for (const [field, value] of row.fields) {
    for (const fault of omittedInside(schema, field, value, placeUnder(place, field.name)))
      omissions.push({ ...fault, row });
  }
  return omissions;
}

/** A patch replaces a list of embeddables, so each item has to be whole. */
function omittedInLists(schema: Schema, row: PlannedRow): Omission[] {
  const within = (field: Field, value: unknown, place: DataPlace): MissingValue[] =>
    Array.isArray(value)
      ? omittedInside(schema, field, value, place)
      : embeddedValues(schema, field, value, place).flatMap(({ type, values }) =>
          Object.entries(values).flatMap(([name, inner]) =>
            within(type.fields.get(name) as Field, inner, placeUnder(place, name)),
          ),
        );
  if (row.fields.size === 0) return [];
  return [...row.fields]
    .filter(([field]) => embeddableOf(field))
    .flatMap(([field, value]) => within(field, value, placeUnder(row.place, field.name)))
    .map((fault) => ({ ...fault, row }));
}

function requiredOf(schema: Schema, { entity }: PlannedRow): readonly Member[] {
  return memoize(entity, 'required', () => {
    const initial = initialValues(schema.table(entity).meta);
    return membersOf(entity).filter((member) => isAskedFor(member) && !initial.has(member.name));
  });
}

function omittedInside(schema: Schema, field: Field, value: unknown, place: DataPlace): MissingValue[] {
  return embeddedValues(schema, field, value, place).flatMap((embedded) =>
    [...embedded.type.fields.values()].flatMap((inner) => {
      const at = placeUnder(embedded, inner.name);
      if (Object.hasOwn(embedded.values, inner.name))
        return omittedInside(schema, inner, embedded.values[inner.name], at);
      return isAskedFor(inner) && !initialValues(embedded.meta).has(inner.name) ? [missing(inner, embedded)] : [];
    }),
  );
}

function missing(member: Member, { path, span }: DataPlace, name = member.hidden ? '@id' : member.name): MissingValue {
  return { ...placeUnder({ path, span }, name), reason: REQUIRED, member, within: { path, span } };
}

/** A hidden part of the key is given as `@id`. */
function isAskedFor({ required, input, hidden, primary }: Member): boolean {
  return required && input && (!hidden || primary);
}
