import type { EntityProperty } from '@mikro-orm/core';
import { type Field, type Member, readValue, type Relation, type ValueType } from '#checker';
import { didYouMean } from '#language';
import type { RowValues } from '../../request/changes.js';
import { toJsonData } from '../../request/json-form.js';
import { mappingOf } from '../../schema/schema.js';
import { derivedMembers } from '../flush/fill.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { sizeOf } from '../value-size.js';
import { patched, storedMembers } from './row-values.js';

/** `change.set`. The values reach the flush, and not `written`, which is what rules and guards go by. */
export function setValues(plan: WritePlan, row: PlannedRow, values: RowValues): void {
  const members = storedMembers(plan.schema, row.entity);
  for (const [name, given] of Object.entries(values)) {
    if (given === undefined) continue;
    const member = members.find((each) => each.name === name);
    const fault = member ? set(plan, row, member, toJsonData(given)) : unknownName(name, members);
    // It is the app's mistake and not the caller's, so it is no `FcError`.
    if (fault) throw new TypeError(`A listener cannot set ${row.entity.name}.${name}: it ${fault}.`);
  }
}

/** Gives the reason why not. */
function set(plan: WritePlan, row: PlannedRow, member: Member, given: unknown): string | undefined {
  const obstacle = obstacleTo(plan, row, member);
  if (obstacle) return obstacle;
  const type = member.kind === 'field' ? member.type : (member.target.key as ValueType);
  const read = readValue(type, given, 'stored', plan.context.limits.nesting);
  if (!read.ok) return read.fault;
  if (read.value === null && !member.nullable) return 'must not be null';
  if (member.kind === 'field') setField(plan, row, member, read.value);
  else setReference(plan, row, member, read.value);
  return undefined;
}

function obstacleTo({ schema }: WritePlan, row: PlannedRow, member: Member): string | undefined {
  const { version, generated, autoincrement } = mappingOf(schema, member).property as EntityProperty;
  if (row.change === 'delete') return 'belongs to a row that is deleted';
  if (member.primary && !row.isNew) return 'is part of the key';
  if (version || generated || autoincrement) return 'is set by the database or the ORM';
  if (derivedMembers(schema, row.entity, row.isNew).includes(member))
    return 'has a @DeriveFrom, which would overwrite it';
  const holdsIsland = member.kind === 'relation' && (member.role !== 'linked' || isToOwner(schema, row, member));
  return holdsIsland ? 'joins a detail to its owner' : undefined;
}

function isToOwner(schema: WritePlan['schema'], { entity: { parent } }: PlannedRow, relation: Relation): boolean {
  return parent !== undefined && schema.link(parent).property === schema.link(relation).property;
}

function setField(plan: WritePlan, row: PlannedRow, field: Field, value: unknown): void {
  row.fields.set(field, patched(field.type, row.fields.get(field), value));
  plan.countBytes(row, sizeOf(value));
}

function setReference(plan: WritePlan, row: PlannedRow, relation: Relation, id: unknown): void {
  const target = id === null ? null : plan.existing({ entity: relation.target, id });
  row.references.set(plan.schema.link(relation).property as EntityProperty, target);
}

function unknownName(name: string, members: readonly Member[]): string {
  const hint = didYouMean(
    name,
    members.map((member) => member.name),
  );
  return `is no field or reference that the row stores${hint ? ` (${hint})` : ''}`;
}
