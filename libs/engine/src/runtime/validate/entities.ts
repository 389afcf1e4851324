import type { Issue } from '#language';
import { columnName } from '../names.js';
import { fieldShape, ruleShape } from './fields.js';
import { isRecord, issueIf, listOf, objectOf, oneOf, pathTo, setOf, text, type Shape } from './shapes.js';

/** Two such names and the prefix make a pivot table's name, which has to fit in 63 bytes. */
const LONGEST_NAME = 28;
const ENTITY_NAME = /^[A-Z](_?[A-Za-z0-9])*$/;
const FIELD_NAME = /^[a-z](_?[A-Za-z0-9])*$/;
/** MikroORM finds metadata by the name of a value's class, and would take such values for entities. */
const RESERVED_ENTITIES = ['Array', 'Boolean', 'Buffer', 'Date', 'Function', 'Number', 'Object', 'String'];
const RESERVED_FIELDS = ['id', 'prototype', 'toJSON', ...Object.getOwnPropertyNames(Object.prototype)];

function nameShape(pattern: RegExp, start: string, reserved: readonly string[]): Shape {
  return (name, path) => {
    if (typeof name !== 'string' || !pattern.test(name)) {
      return [{ path, message: `a name starts with ${start}, and has letters, digits and single "_" between them` }];
    }
    const tooLong = columnName(name).length > LONGEST_NAME;
    return [
      ...issueIf(tooLong, path, `a name has at most ${LONGEST_NAME} characters in snake case`),
      ...issueIf(reserved.includes(name), path, `the name "${name}" is reserved`),
    ];
  };
}

const entityName = nameShape(ENTITY_NAME, 'a capital letter', RESERVED_ENTITIES);
const fieldName = nameShape(FIELD_NAME, 'a small letter', RESERVED_FIELDS);

const fields: Shape = (value, path) => {
  if (!isRecord(value)) return [{ path, message: 'must be an object, with a field under each name' }];
  return Object.entries(value).flatMap(([name, field]) => [
    ...fieldName(name, pathTo(path, name)),
    ...fieldShape(field, pathTo(path, name)),
  ]);
};

const entityShape = objectOf(
  { name: entityName, role: oneOf(['master', 'detail']), fields },
  {
    description: text,
    access: objectOf(
      {},
      { read: ruleShape, write: ruleShape, create: ruleShape, update: ruleShape, delete: ruleShape, change: ruleShape },
    ),
    invariants: listOf(objectOf({ condition: text }, { message: text, field: text, lock: text })),
    unique: listOf(setOf(text)),
    indexes: listOf(setOf(text)),
  },
);

/** What is wrong with one definition by itself. Paths start with its name, where it has a proper one. */
export function entityIssues(value: unknown, path: string): Issue[] {
  const name = isRecord(value) ? value.name : undefined;
  return entityShape(value, entityName(name, path).length === 0 ? String(name) : path);
}
