import { describe, expect, it } from '@jest/globals';
import { shop } from '../shop.fixture.js';
import { findProblem } from './problem.js';

describe('findProblem', () => {
  it.each([
    ['query Order { staus }', 'staus', /Did you mean "status"/],
    ['query Order | status = "open" | { status }', '=', /==/],
    ['query Order { status', /status|\{/, /\}/],
    ['query Order { status } delete Nothing @id == 1', 'Nothing', /Nothing/],
    ['create Product { price: "cheap", limit: 1 }', /cheap/, /price/],
    ['query Order { status } Product { price }', 'Product', /verb/],
  ])('underlines the fault in %s', (code, underlined, message) => {
    const problem = findProblem(code, shop);
    expect(code.slice(problem?.start, problem?.end)).toMatch(new RegExp(`^"?(${new RegExp(underlined).source})"?$`));
    expect(problem?.message).toMatch(message);
  });

  it.each([
    '',
    '// only a note',
    'Order { ...Card } fragment Card on Order { status }',
    'query Order | ?where | sort ?order limit ?n { status }',
    'made = create Order ?data query Order @id == ?made { status }',
    'query Order limit 50000 { status }',
  ])('finds nothing in %j', (code) => {
    expect(findProblem(code, shop)).toBeUndefined();
  });

  it('checks only the syntax while there is no schema', () => {
    expect(findProblem('query Nothing { a }', undefined)).toBeUndefined();
    expect(findProblem('query Nothing { a && b }', undefined)).toMatchObject({ start: 18, end: 20 });
  });
});
