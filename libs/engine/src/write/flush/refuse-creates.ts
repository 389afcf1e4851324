import { EventType } from '@mikro-orm/core';
import type { Member } from '#checker';
import { mappingOf } from '../../schema/schema.js';
import { forbidden } from '../errors.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instances } from './instances.js';

const CHANGING_EVENTS = [EventType.beforeFlush, EventType.onFlush, EventType.beforeCreate];

/**
 * A `create` rule is tested on the stored row. Where the caller and the row's own values settle that it will refuse,
 * the database is spared the insert.
 */
export async function refuseCertainCreates(
  plan: WritePlan,
  instances: Instances,
  rows: readonly PlannedRow[],
): Promise<void> {
  const { context, schema } = plan;
  if (context.caller.trusted) return;
  for (const [entity, group] of Map.groupBy(
    rows.filter(({ isNew }) => isNew),
    (row) => row.entity,
  )) {
    const refuses = await context.certainRefusal(entity);
    if (!refuses) continue;
    const mayChange = CHANGING_EVENTS.some((event) =>
      instances.em.getEventManager().hasListeners(event, instances.metaOf(entity)),
    );
    for (const row of group) {
      const valueOf = (member: Member): unknown => {
        const { property } = mappingOf(schema, member);
        return mayChange || !property || property.persist === false || property.formula
          ? undefined
          : instances.jsonOf(member, instances.of(row));
      };
      if (refuses(valueOf)) throw forbidden(entity, 'create', plan.placeOf(row), { phase: 'after' });
    }
  }
}
