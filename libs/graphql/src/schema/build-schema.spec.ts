import { expect, it } from '@jest/globals';
import { GraphQLSchema, validateSchema } from 'graphql';
import type { EntityDocument, FieldDocument, TypeDocument } from '#checker';
import { buildSchema } from './build-schema.js';

const INTEGER = { kind: 'integer', min: 0, max: 9 } as const;

const byName = <T extends { name: string }>(items: T[]) => Object.fromEntries(items.map((item) => [item.name, item]));

function field(name: string, valueType: TypeDocument = INTEGER): FieldDocument {
  return { name, input: true, type: valueType.kind, valueType };
}

function entity(name: string, fields: FieldDocument[], more: Partial<EntityDocument> = {}): EntityDocument {
  return { name, type: 'master', fields: byName(fields), refs: {}, cols: {}, uniqueKeys: [], ...more };
}

const AWKWARD = ['Node', 'Query', '__Type', '__proto__', 'constructor', '_', '$', 'true', 'IntFilter', 'A', 'AList'];
const WRITTEN = { id: INTEGER, may: { create: true, update: true, delete: true }, uniqueKeys: [AWKWARD] };
const awkwardFields = AWKWARD.map((name) => field(name));

it.each([
  ['names that are taken or not allowed', AWKWARD.map((name) => entity(name, awkwardFields, WRITTEN))],
  ['a keyless base whose fields are all closed', [entity('A', []), entity('B', [field('x')], { base: 'A' })]],
  ['a keyless entity whose embeddable is empty', [entity('A', [field('x', { kind: 'embeddable', fields: {} })])]],
])('a view with %s has a valid schema', (_, entities) => {
  const schema = buildSchema({ version: 1, masters: [], functions: [], all: byName(entities) }, true);
  expect(validateSchema(new GraphQLSchema({ ...schema.toConfig(), assumeValid: false }))).toEqual([]);
});
