import { describe, expect, it } from '@jest/globals';
import { findProblem } from '../editor/problem.js';
import { shop } from '../shop.fixture.js';
import { connectionsOf, islandsOf } from './islands.js';
import { layOut, type Box } from './layout.js';
import { starterQuery } from './starter-query.js';

function holds(outer: Box, inner: Box): boolean {
  const across = Math.abs(outer.x - inner.x) <= (outer.width - inner.width) / 2;
  return across && Math.abs(outer.y - inner.y) <= (outer.height - inner.height) / 2;
}

describe('the diagram', () => {
  it('has one connection for each relation, from the owner or the to-one side', () => {
    const connections = connectionsOf(shop).map(({ kind, from, to }) => `${from.name} ${kind} ${to.name}`);
    expect(connections.sort()).toEqual([
      'Line linked Product',
      'Order owned Line',
      'Product linked Product',
      'Product subclass Book',
    ]);
  });

  it('puts details and subclasses inside the island of their master', () => {
    const { islands, entities } = layOut(islandsOf(shop), connectionsOf(shop));
    const inside = islands.map((island) =>
      [...entities].flatMap(([{ name }, box]) => (holds(island, box) ? name : [])),
    );
    expect(inside).toEqual([
      ['Order', 'Line'],
      ['Product', 'Book'],
    ]);
  });
});

describe('starterQuery', () => {
  it.each([...shop.entities.values()])('is a valid query for $name', (entity) => {
    expect(findProblem(starterQuery(entity), shop)).toBeUndefined();
  });

  it('leaves out lazy fields and linked collections', () => {
    const [, , product] = [...shop.entities.values()].map(starterQuery);
    expect(product).toBe('query Product limit 20 {\n  price,\n  `limit`,\n  `shelf life`,\n  successor,\n}\n');
  });
});
