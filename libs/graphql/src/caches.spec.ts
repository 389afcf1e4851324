import { expect, it } from '@jest/globals';
import type { SchemaDocument } from '#checker';
import { DEFAULT_LIMITS } from '#language';
import { Caches } from './caches.js';
import { readVariables } from './document/variables.js';

const QUERY =
  'query ($id: Int, $by: SortOrder) { bookList(where: { rowId: { eq: $id } }, orderBy: { rowId: $by }) { id } }';

function viewOf(description: string) {
  const members = { fields: {}, refs: {}, cols: {}, uniqueKeys: [] };
  const Book = { name: 'Book', type: 'master', id: { kind: 'integer' }, description, ...members } as const;
  const document: SchemaDocument = { version: 1, masters: ['Book'], all: { Book }, functions: [] };
  return { document, limits: DEFAULT_LIMITS };
}

it('shares a schema between equal views, and lets go of the oldest', () => {
  const caches = new Caches(false);
  const first = caches.operation(viewOf('first'), QUERY, undefined);
  expect(caches.operation(viewOf('first'), QUERY, undefined)).toBe(first);
  for (let n = 0; n < 100; n++) caches.operation(viewOf(`view ${n}`), QUERY, undefined);
  expect(caches.operation(viewOf('first'), QUERY, undefined).schema).not.toBe(first.schema);
});

it('keeps one tree for variables that differ only in bound values', () => {
  const caches = new Caches(false);
  const operation = caches.operation(viewOf(''), QUERY, undefined);
  const planFor = (given: Record<string, unknown>) => caches.plan(operation, readVariables(operation, given));
  const plan = planFor({ id: 12_345, by: 'ASC' });
  expect(planFor({ id: 2, by: 'ASC' })).toBe(plan);
  expect(planFor({ id: 2, by: 'DESC' })).not.toBe(plan);
  expect(JSON.stringify(plan.source)).not.toContain('12345');
});
