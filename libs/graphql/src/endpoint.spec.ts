import { expect, it } from '@jest/globals';
import type { SchemaDocument } from '#checker';
import { DEFAULT_LIMITS } from '#language';
import { GraphqlEndpoint, type GraphqlRequest } from './endpoint.js';

const refs = { up: { name: 'up', type: 'linked', ref: 'Part', input: true } } as const;
const Part = {
  name: 'Part',
  type: 'master',
  id: { kind: 'integer' },
  fields: {},
  refs,
  cols: {},
  uniqueKeys: [],
} as const;
const document: SchemaDocument = { version: 1, masters: ['Part'], all: { Part }, functions: [] };

function heapBytes(levels: number): number {
  const doubling = (n: number) => `fragment F${n} on Part { a: up { ...F${n + 1} } b: up { ...F${n + 1} } }`;
  const fragments = Array.from({ length: levels }, (_, n) => doubling(n)).join(' ');
  const query = `subscription { partList { ...F0 } } ${fragments} fragment F${levels} on Part { id }`;
  const request = new GraphqlEndpoint({ subscriptions: true }).translate(
    { document, limits: DEFAULT_LIMITS },
    { query },
  );
  return (request as GraphqlRequest).heapBytes;
}

it("counts a subscription's memory with its fragments written out", () => {
  expect(heapBytes(1)).toBeLessThan(10_000);
  expect(heapBytes(12)).toBeGreaterThan(1_000_000);
});
