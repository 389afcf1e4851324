import { expect, it } from '@jest/globals';
import { Components } from './components.js';

const orderWith = (line: object) => ({
  $ref: '#/$defs/fc.Order',
  $defs: {
    'fc.Order': { type: 'array', items: { $ref: '#/$defs/fc.Line' } },
    'fc.Line': { type: 'object', properties: { ...line, order: { $ref: '#/$defs/fc.Order' } } },
  },
});

it('operations share a definition only if all that it leads to is the same', () => {
  const components = new Components();
  const [plain, priced] = [{}, { price: { type: 'string' } }];
  for (const [name, line] of Object.entries({ a: plain, b: priced, c: plain })) components.add(name, orderWith(line));
  const order = (name: string) => components.schemas.get(name)?.$ref;
  expect(['a', 'b', 'c'].map(order)).toEqual(['', '-2', ''].map((suffix) => `#/components/schemas/fc.Order${suffix}`));
  expect(components.schemas.get('fc.Order-2')).toMatchObject({ items: { $ref: '#/components/schemas/fc.Line-2' } });
});
