import { GraphQLFloat } from 'graphql';
import { isUsable, type NamedEntity, type NamedField } from './entities.js';
import type { Registry } from './registry.js';
import { isNumber, isOrdered, type Leaf, leafOf } from './scalars.js';

/** An aggregate of values, as selections, filters and sorts offer it for one entity. */
export interface Measure {
  readonly name: 'sum' | 'avg' | 'min' | 'max';
  /** A part of its types' names. `min` and `max` share theirs. */
  readonly suffix: string;
  readonly fields: readonly NamedField[];
  typeOf(field: NamedField): Leaf;
}

export function measuresOf(registry: Registry, entity: NamedEntity): Measure[] {
  const ordered = entity.fields.filter((field) => isUsable(field) && isOrdered(field.document.valueType));
  const numbers = ordered.filter(({ document }) => isNumber(document.valueType) && !document.primary);
  const own = (field: NamedField): Leaf => leafOf(registry, field);
  // A sum can pass the 32 bits of `Int`.
  const sum = (field: NamedField): Leaf => (field.document.type === 'integer' ? GraphQLFloat : own(field));
  const measures: Measure[] = [
    { name: 'sum', suffix: 'Sum', fields: numbers, typeOf: sum },
    { name: 'avg', suffix: 'Avg', fields: numbers, typeOf: () => GraphQLFloat },
    { name: 'min', suffix: 'MinMax', fields: ordered, typeOf: own },
    { name: 'max', suffix: 'MinMax', fields: ordered, typeOf: own },
  ];
  return measures.filter(({ fields }) => fields.length > 0);
}
