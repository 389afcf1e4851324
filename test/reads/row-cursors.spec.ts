import { describe, expect, it } from '@jest/globals';
import { type Json, useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

const app = useApp(worldSetup({ export: true, operations: { people: 'query Person { at: @cursor }' } }));

describe('@cursor', () => {
  it('continues a list from any of its rows, in both directions', async () => {
    const list = 'Person sort rank desc, name';
    const rows = await app.query(`${list} { @cursor }`);
    for (const [index, { '@cursor': at }] of rows.entries()) {
      expect(await app.query(`${list} after ?at { @cursor }`, { at })).toEqual(rows.slice(index + 1));
      expect(await app.query(`${list} before ?at { @cursor }`, { at })).toEqual(rows.slice(0, index));
    }
  });

  it("is the page's own cursor on its last row", async () => {
    const { items, next } = await app.query('Person sort name limit 2 with total, cursors { at: @cursor }');
    expect(items[1].at).toBe(next);
  });

  it('is that of the nearest list', async () => {
    const [team] = await app.query('Team { @cursor, people sort rank { at: @cursor } }');
    const { people } = await app.query('Team @id == 1 { people sort rank after ?at { name } }', team.people[0]);
    expect(ids(people)).toEqual(ids(team.people).slice(1));
    expect(ids(await app.query('Team after ?at { name }', { at: team['@cursor'] }))).toEqual([2, 3]);
  });

  it('is a string in a signature', async () => {
    const { body }: Json = await app.get('schema');
    expect(JSON.stringify(body.result.signatures.people.result)).toContain('"at":{"type":"string"}');
  });

  it.each([
    'Person @id == 1 { @cursor }',
    'Person { team { @cursor } }',
    'Person { x: notes.@cursor }',
    'Person { x: length(@cursor) }',
    'Person sort x { x: @cursor }',
    'Person | @cursor == "a" | { name }',
    'Person group rank { @cursor }',
    'Person sort now() - #P1D > born { @cursor }',
  ])('is refused in %s', async (code) => {
    expect(await app.fails.query(code)).toMatchObject({ errorCode: 'INVALID_QUERY' });
  });

  it('is refused in an export, and in what a write returns', async () => {
    expect((await app.post('export', { code: 'Person { @cursor }', format: 'csv' })).status).toBe(400);
    const write = 'Team | true | { rank: 1 } returning { @cursor }';
    expect(await app.fails.update(write)).toMatchObject({ errorCode: 'INVALID_QUERY' });
  });
});
