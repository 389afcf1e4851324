import type { EntityMetadata } from '@mikro-orm/core';
import { nestedRows, NOT_NULL, placeUnder, type Field, type FieldData, type RowData } from '#checker';
import { embeddableOf, embeddedValues } from '../embedded-values.js';
import { expressionsInValue } from '../plan/compute.js';
import type { WritePlan } from '../plan/plan.js';
import { failedChecks } from './checks.js';
import { validatorFor } from './class-validator.js';
import type { LinkValidator } from './validate-links.js';

/** Runs the app's checks on each value of the data once, however many rows it goes to, and on each computed value. */
export async function validateValues(plan: WritePlan, links: LinkValidator, data: readonly RowData[]): Promise<void> {
  for (const row of data) await validateRow(plan, links, row);
  await links.validatePlan();
  for (const late of plan.lateValues) await validateFields(plan, plan.schema.table(late.entity).meta, [late]);
}

async function validateRow(plan: WritePlan, links: LinkValidator, given: RowData): Promise<void> {
  const { entity, fields, relations } = plan.unchanged.writtenOf(given);
  const plain = fields.filter(({ field, value }) => expressionsInValue(field, value).length === 0);
  const { meta } = plan.schema.table(entity);
  if (validatorFor(meta.class) || plain.some(({ field }) => isChecked(plan, field)))
    await validateFields(plan, meta, plain);
  for (const data of relations) {
    if (plan.schema.link(data.relation).checks.length > 0) await links.validateData(data);
    for (const row of nestedRows(data)) await validateRow(plan, links, row);
  }
}

function isChecked({ schema }: WritePlan, field: Field): boolean {
  return schema.field(field).checks.length > 0 || embeddableOf(field) !== undefined;
}

async function validateFields(plan: WritePlan, meta: EntityMetadata, fields: readonly FieldData[]): Promise<void> {
  const { schema } = plan;
  for (const each of fields) {
    const { field, value } = each;
    const { checks } = schema.field(field);
    if (checks.length > 0 && value !== null && value !== undefined) {
      for (const reason of await failedChecks(checks, schema.field(field).toRuntime(value))) plan.fault(each, reason);
    }
    for (const embedded of embeddedValues(schema, field, value, each)) {
      const inner = Object.entries(embedded.values).map(([name, given]) => ({
        ...placeUnder(embedded, name),
        field: embedded.type.fields.get(name) as Field,
        value: given,
      }));
      // To the model these fields are nullable whenever their embeddable is.
      const isNeeded = ({ name }: Field): boolean => embedded.meta.properties[name]?.nullable !== true;
      for (const part of inner) if (part.value === null && isNeeded(part.field)) plan.fault(part, NOT_NULL);
      await validateFields(plan, embedded.meta, inner);
    }
  }

  const validator = fields.length > 0 ? await validatorFor(meta.class) : undefined;
  if (!validator) return;
  const given = new Map(fields.filter(({ value }) => value !== undefined).map((each) => [each.field.name, each]));
  const values = Array.from(given, ([name, { field, value }]) => [name, schema.field(field).toRuntime(value)]);
  for (const [name, reason] of await validator(Object.fromEntries(values)))
    plan.fault(given.get(name) as FieldData, reason);
}
