import type { Scalar, Shape } from '#checker';
import { array, intersection, literal, object, orNull, readonlyArray, type Ts, union } from './syntax.js';

/** The generated interface that holds, for each entity, the data of a row without its owner. */
export const ROW_DATA = 'RowData';

export const SCALARS: Record<Scalar, Ts> = {
  unknown: 'unknown',
  string: 'string',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  datetimeInput: 'string | Date',
  bigintInput: 'string | number | bigint',
};

export function typeOf(shape: Shape): Ts {
  switch (shape.kind) {
    case 'scalar':
      return SCALARS[shape.name];
    case 'literal':
      return literal(shape.value);
    case 'nullable':
      return orNull(typeOf(shape.of));
    case 'array':
      return (shape.readonly ? readonlyArray : array)(typeOf(shape.item));
    case 'tuple':
      return `${shape.readonly ? 'readonly ' : ''}[${shape.items.map(typeOf).join(', ')}]`;
    case 'object':
      return object(shape.properties.map((property) => ({ ...property, type: typeOf(property.shape) })));
    case 'union':
      return union(shape.members.map(typeOf));
    case 'intersection':
      return intersection(shape.members.map(typeOf));
    case 'row':
      return `${ROW_DATA}[${literal(shape.entity.name)}][${literal(shape.mode)}]`;
    case 'filter':
      return `Where<${literal(shape.entity.name)}>`;
    case 'sortKey':
      return `SortKey<${literal(shape.entity.name)}>`;
  }
}
