import { describe, expect, it } from '@jest/globals';
import { decodeGid, encodeGid } from './gid.js';

describe('global ids', () => {
  it('keeps its stored form', () => {
    expect(encodeGid('Pen', '7')).toBe('g150656e3a37');
  });

  it.each([7, 'a:é😀', ['A', 2]])('gives back the id %j', (id) => {
    expect(decodeGid(encodeGid('Crate', JSON.stringify(id)))).toEqual({ entity: 'Crate', id });
  });

  it.each([
    7,
    null,
    '',
    'g1',
    'g150656e3a3',
    'g250656e3a37',
    'g1ff3a37',
    'g137',
    encodeGid('Pen', '{'),
    encodeGid('Pen', 'null'),
  ])('does not take %j for one', (value) => {
    expect(decodeGid(value)).toBeUndefined();
  });
});
