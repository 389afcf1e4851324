import { readValue, type ValueType } from '#checker';
import type { Issue } from '#language';
import { SCALAR_TYPES, type FieldDefinition, type ScalarDefinition, type ScalarType } from '../definition.js';
import { valueTypeOf } from '../mapping/scalars.js';
import {
  between,
  flag,
  isRecord,
  issueIf,
  matching,
  must,
  objectOf,
  oneOf,
  setOf,
  text,
  type Shape,
} from './shapes.js';

/** The longest text that every database can index in full. */
export const LONGEST_INDEXED = 600;

export const ruleShape = must('true, false or a condition as text', (value) =>
  ['boolean', 'string'].includes(typeof value),
);

// MikroORM writes the members of an enum into DDL as they are.
const enumMember = matching(
  /^(?=.{1,63}$)[\p{L}\p{N}_]([\p{L}\p{N}_ .-]*[\p{L}\p{N}_])?$/u,
  'up to 63 letters, digits or "_", with spaces, "." or "-" between them',
);

const member = {
  description: text,
  access: objectOf({}, { read: ruleShape, write: ruleShape, create: ruleShape, update: ruleShape }),
};
const derived = { derive: matching(/^(now|\$[A-Za-z_]\w*)$/, '"now", or a context value: "$userId"'), onUpdate: flag };
const bulky = { ...member, nullable: flag };
const simple = {
  ...bulky,
  ...derived,
  unique: flag,
  index: flag,
  // DDL is split into statements at the ends of lines.
  default: must('a number, a boolean or one line of text', (value) =>
    typeof value === 'string' ? !/\p{Cc}/u.test(value) : ['number', 'boolean'].includes(typeof value),
  ),
};

function shapeOf({ type, many, inverseOf }: Record<string, unknown>): Shape {
  const typed = { type: text };
  const relation = { ...typed, entity: text };
  switch (type as ScalarType | 'linked' | 'owned') {
    case 'owned':
      return objectOf(relation, { ...member, many: flag, replace: flag });
    case 'linked':
      return many === true || inverseOf !== undefined
        ? objectOf(relation, { ...member, many: flag, inverseOf: text })
        : objectOf(relation, { ...bulky, ...derived, many: flag, unique: flag });
    case 'text':
      return objectOf(typed, { ...simple, length: between(1, 10_000) });
    case 'decimal':
      return objectOf({ ...typed, precision: between(1, 65), scale: between(0, 30) }, simple);
    case 'enum':
      return objectOf({ ...typed, values: setOf(enumMember) }, simple);
    default:
      return objectOf(typed, isBulky(type as ScalarType) ? bulky : simple);
  }
}

function isBulky(type: ScalarType): boolean {
  return ['interval', 'bytes', 'json', 'text[]', 'integer[]'].includes(type);
}

export function isIndexable({ type, length = Infinity }: ScalarDefinition): boolean {
  return type === 'text' ? length <= LONGEST_INDEXED : !isBulky(type);
}

const typeShape = oneOf([...SCALAR_TYPES, 'linked', 'owned']);

export const fieldShape: Shape = (value, path) => {
  if (!isRecord(value)) return [{ path, message: 'must be an object' }];
  const wrongType = typeShape(value.type, `${path}.type`);
  const issues = wrongType.length > 0 ? wrongType : shapeOf(value)(value, path);
  return issues.length > 0 ? issues : clashingSettings(value as unknown as FieldDefinition, path);
};

function clashingSettings(field: FieldDefinition, path: string): Issue[] {
  if (field.type === 'owned') return issueIf(field.many && field.replace, `${path}.replace`, 'is for a reference');
  const issues = [
    ...issueIf(field.derive === 'now' && field.type !== 'datetime', `${path}.derive`, '"now" is for a datetime'),
    ...issueIf(field.onUpdate && !field.derive, `${path}.onUpdate`, 'needs "derive"'),
  ];
  if (field.type === 'linked') return issues;
  const unindexable = (field.unique || field.index) && !isIndexable(field);
  return [
    ...issues,
    ...issueIf(unindexable, `${path}.length`, `must be given, and at most ${LONGEST_INDEXED}, for an index`),
    ...issueIf(Number(field.scale) > Number(field.precision), `${path}.scale`, 'must not exceed the precision'),
    ...wrongDefault(field.default, valueTypeOf(field), `${path}.default`),
  ];
}

function wrongDefault(value: unknown, type: ValueType, path: string): Issue[] {
  const read = readValue(type, value, 'stored', 1);
  return read.ok ? [] : [{ path, message: read.fault }];
}
