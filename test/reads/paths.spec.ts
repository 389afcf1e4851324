import { expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { worldSetup } from '../world/rows.js';

const app = useApp(worldSetup({ rules: { Tag: { read: 'name != "go"' }, Note: { read: 'open' } } }));

it('a path whose ways meet and part again passes through no hidden row', async () => {
  // Only the hidden tag leads to person 5 from the others.
  expect(await app.query('Team @id == 1 { a: people.tags.people, b: people.tags.people.notes }')).toEqual({
    '@id': 1,
    a: [1, 2],
    b: [1, 3],
  });
});

it("an aggregate over a group's collections leaves hidden rows out", async () => {
  expect(await app.query('Person group { n: count(notes), a: avg(notes.rank), first: min(tags.name) }')).toEqual({
    n: 3,
    a: 7,
    first: 'spy',
  });
});
