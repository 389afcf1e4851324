import { Reference, type EntityProperty } from '@mikro-orm/core';
import type { Entity } from '#checker';
import type { Schema } from '../../schema/schema.js';
import type { Dialect } from '../../sql/dialect.js';
import { membersOf } from '../keys.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instances } from './instances.js';

/**
 * A master may link to one of its own details, which then cannot go before it, nor it before them.
 * Such links between rows that are all deleted are cleared first, without hooks, since nobody will see the outcome.
 */
export async function breakCycles(
  instances: Instances,
  dialect: Dialect,
  deletes: readonly PlannedRow[],
): Promise<void> {
  if (deletes.length === 0) return;
  const deleted = new Set<unknown>(deletes.map((row) => instances.of(row)));
  // Rows of one table go in one statement, in which they may refer to one another, for as long as they fit a batch.
  const batchSize = dialect.checksKeysByRow ? 1 : instances.em.config.get('batchSize');
  for (const [entity, rows] of Map.groupBy(deletes, (row) => row.entity)) {
    for (const property of clearableLinks(instances.schema, entity, rows.length > batchSize)) {
      const holders = rows.filter((row) =>
        deleted.has(Reference.unwrapReference(instances.of(row)[property.name] as object)),
      );
      await instances.updateWithoutHooks(entity, holders, { [property.name]: null });
    }
  }
}

function clearableLinks(schema: Schema, entity: Entity, toItself: boolean): EntityProperty[] {
  return membersOf(entity).flatMap((member) => {
    if (member.kind !== 'relation' || member.role !== 'linked' || !member.nullable) return [];
    const { owning, property } = schema.link(member);
    const mayCycle = member.target.role === 'detail' || (toItself && member.target === entity);
    return owning && mayCycle && property && property.persist !== false && !property.formula ? [property] : [];
  });
}
