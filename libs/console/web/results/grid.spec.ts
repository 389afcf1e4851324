import { describe, expect, it } from '@jest/globals';
import { gridOf, isPage } from './grid.js';

describe('gridOf', () => {
  it('spreads a reference into columns, also where it is null in the first row', () => {
    const { columns, rows } = gridOf([
      { '@id': 1, artist: null },
      { '@id': 2, artist: { '@id': 7, name: 'Queen' } },
    ]);
    expect(columns).toEqual(['@id', 'artist.@id', 'artist.name']);
    expect(rows.map((row) => row.get('artist.name'))).toEqual([undefined, 'Queen']);
  });

  it('keeps lists, JSON values and references that are always null in one cell', () => {
    const row = { tracks: [{ '@id': 1 }], specs: { color: 'red' }, artist: null };
    expect(gridOf([row]).rows).toEqual([new Map(Object.entries(row))]);
  });

  it('has a column for the fields of every subclass', () => {
    expect(gridOf([{ pages: 1 }, { minutes: 2 }]).columns).toEqual(['pages', 'minutes']);
  });
});

describe('isPage', () => {
  it('tells a page from a row that has a collection called items', () => {
    expect(isPage({ items: [], total: 0 })).toBe(true);
    expect(isPage({ '@id': 1, items: [], total: '9.90' })).toBe(false);
  });
});
