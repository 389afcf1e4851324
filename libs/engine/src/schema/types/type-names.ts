import type { ValueType } from '#checker';
import { UnsupportedMapping } from '../model-error.js';

/** The language's names for its types, and MikroORM's. */
const KINDS = {
  text: 'text',
  string: 'text',
  integer: 'integer',
  int: 'integer',
  bigint: 'bigint',
  decimal: 'decimal',
  float: 'float',
  double: 'float',
  number: 'float',
  boolean: 'boolean',
  uuid: 'uuid',
  date: 'date',
  time: 'time',
  datetime: 'datetime',
  Date: 'datetime',
  interval: 'interval',
  bytes: 'bytes',
  blob: 'bytes',
  json: 'json',
} as const;

/** The type of a computed field, or of a function's argument or result. */
export type TypeName = keyof typeof KINDS | `${keyof typeof KINDS}[]`;

export function namedType(name: TypeName): ValueType {
  if (String(name).endsWith('[]')) return { kind: 'array', item: namedType(name.slice(0, -2) as TypeName) };
  if (Object.hasOwn(KINDS, name)) return { kind: KINDS[name as keyof typeof KINDS] };
  const known = Object.keys(KINDS).join(', ');
  throw new UnsupportedMapping(`"${String(name)}" is not a type. Use one of ${known}, with [] after it for a list.`);
}
