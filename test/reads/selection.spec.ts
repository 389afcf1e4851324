import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import type { TestApp } from '../support/index.js';
import { ids, startWorld } from '../world/rows.js';

let app: TestApp;
beforeAll(async () => {
  app = await startWorld();
});
afterAll(() => app.close());

describe('items', () => {
  it('* gives the fields, in their JSON forms, and - takes one out', async () => {
    expect(await app.query('Person @id == 2 { *, -open }')).toEqual({
      '@id': 2,
      name: 'bo',
      rank: 1,
      salary: '80.00',
      born: '1990-06-01T00:00:00.250Z',
      active: false,
    });
  });

  it('a bare relation gives ids, and a dotted one an object', async () => {
    expect(await app.query('Person @id == 1 { team, boss, tags, notes.name, of: team.name, all: tags.name }')).toEqual({
      '@id': 1,
      team: 1,
      boss: null,
      tags: [1, 2],
      notes: [
        { '@id': 1, name: 'plan' },
        { '@id': 2, name: 'draft' },
      ],
      of: 'core',
      all: ['go', 'sql'],
    });
  });

  it('a path of several steps reaches each row once', async () => {
    expect(ids((await app.query('Team @id == 1 { skills: people.tags { name } }')).skills)).toEqual([1, 2, 3]);
  });

  it('repeated items and fragments merge', async () => {
    const text = 'query Note @id == 3 { ...Card, @parent { rank } } fragment Card on Note { @type, @parent { name } }';
    expect(await app.query(text)).toEqual({ '@id': 3, '@type': 'Note', '@parent': { '@id': 2, name: 'bo', rank: 1 } });
  });

  it('a key of any text is data, and is bound', async () => {
    app.takeSql();
    const row = await app.query('Tag @id == 1 { `it\'s "?" $1`: name, __proto__: rank }');
    expect(Object.entries(row)).toEqual(
      expect.arrayContaining([
        [`it's "?" $1`, 'go'],
        ['__proto__', 1],
      ]),
    );
    expect(app.takeSql().join()).not.toContain('__proto__');
  });

  it('arithmetic keeps the widest type and its JSON form', async () => {
    const text = 'Person @id == 1 { a: rank * 2000000000, b: salary * 2, c: rank / 2, d: rank / 0, e: rank % 2 }';
    expect(await app.query(text)).toEqual({ '@id': 1, a: 6_000_000_000, b: '201.00', c: 1.5, d: null, e: 1 });
  });

  it('aggregates over no rows are zero or null', async () => {
    const text =
      'Team @id == 3 { n: count(people), sum: sum(people.salary), avg: avg(people.rank), min: min(people.born) }';
    expect(await app.query(text)).toEqual({ '@id': 3, n: 0, sum: '0.00', avg: null, min: null });
  });

  it('an aggregate whose value is of the enclosing row is still over the collection', async () => {
    expect(await app.query('Team @id == 1 { x: sum(people, ^.rank) }')).toEqual({ '@id': 1, x: 6 });
  });
});

describe('global ids', () => {
  it('find a row of any entity, and no row of another', async () => {
    const { '@gid': g } = await app.query('Tag @id == 2 { @gid }');
    const node = await app.query('@node @gid == ?g { @type, ... on Tag { name }, ... on Team { rank } }', { g });
    expect(node).toEqual({ '@id': 2, '@type': 'Tag', name: 'sql' });
    expect(await app.query('Team @gid == ?g { name }', { g })).toBeNull();
    expect((await app.fails.query('@node @gid == ?g { @type }', { g: `${g}z` })).errorCode).toBe('INVALID_VALUE');
  });

  it('of format 1 keep opening', async () => {
    expect(await app.query('@node @gid == "g15461673a32" { @gid }')).toEqual({ '@id': 2, '@gid': 'g15461673a32' });
  });
});

describe('groups', () => {
  it('may be by a relation, with a selection on it', async () => {
    expect(await app.query('Person group team having count() < 3 { team { name }, paid: sum(salary) }')).toEqual([
      { team: { '@id': 2, name: 'docs' }, paid: '60.25' },
      { team: null, paid: '0.00' },
    ]);
  });

  it('may be nested, with a total of their own', async () => {
    expect(await app.query('Team @id == 1 { people group active limit 1 with total { active, n: count() } }')).toEqual({
      '@id': 1,
      people: { items: [{ active: false, n: 1 }], total: 2 },
    });
  });
});

describe('a script of queries', () => {
  it('binds the ids that a statement found', async () => {
    const [, notes] = await app.run(
      'low = query Person | rank == 1 | { name } query Note | @parent in ?low | { name }',
    );
    expect(ids(notes)).toEqual([3]);
  });

  it('refuses a name that is taken', async () => {
    expect((await app.fails.run('a = query Tag { name }', { a: 1 })).errorCode).toBe('BAD_REQUEST');
    expect((await app.fails.run('a = query Tag { name } a = query Team { name }')).errorCode).toBe('INVALID_QUERY');
  });

  it('names the statement that failed', async () => {
    expect(await app.fails.run('query Tag { name }\nquery Tag | rank == ?r | { name }')).toMatchObject({
      errorCode: 'MISSING_ARGUMENT',
      statement: 1,
      location: { line: 2, column: 21 },
    });
  });
});
