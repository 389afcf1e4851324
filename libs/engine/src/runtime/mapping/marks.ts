import type { EntityClass } from '@mikro-orm/core';
import type { Derivation, EntityMarks, PropertyMarks } from '../../schema/marks/marks.js';
import type { EntityDefinition, FieldDefinition } from '../definition.js';

export function marksOf({ role, access, invariants, fields }: EntityDefinition, entity: EntityClass): EntityMarks {
  const properties = Object.entries(fields).map(([name, field]) => [name, propertyMarks(field)] as const);
  return { entity, role, access, invariants, properties: Object.fromEntries(properties) };
}

function propertyMarks(field: FieldDefinition): PropertyMarks {
  const { type, access } = field;
  if (field.type === 'owned') return { relation: 'owned', access, replace: field.replace };
  const derive = field.derive === undefined ? undefined : { from: derivation(field.derive), onUpdate: field.onUpdate };
  return { relation: type === 'linked' ? type : undefined, access, derive };
}

function derivation(source: string): Derivation {
  return source === 'now' ? () => new Date() : (_row, context: Record<string, unknown>) => context[source.slice(1)];
}
