import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

const app = useApp(worldSetup());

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

  it('also where its ways meet and part again', async () => {
    const text = 'Team { a: people.tags.people, n: count(people.tags.people.notes), b: people.boss.people }';
    expect(await app.query(text)).toEqual([
      { '@id': 1, a: [1, 2, 5], n: 4, b: [2, 3, 4, 5] },
      { '@id': 2, a: [], n: 0, b: [2, 3] },
      { '@id': 3, a: [], n: 0, b: [] },
    ]);
  });

  it('items that differ only in spelling merge', async () => {
    const text =
      'Tag @id == 1 { n: COUNT(people), n: count(people), people sort rank asc { }, people sort rank { rank } }';
    expect(await app.query(text)).toMatchObject({ n: 2, people: [{ rank: 2 }, { rank: 3 }] });
  });

  it('concat writes a datetime in its JSON form', async () => {
    expect((await app.query('Person @id == 2 { x: concat(name, " ", born) }')).x).toBe('bo 1990-06-01T00:00:00.250Z');
  });

  it.each([
    ['limit 1', true],
    ['limit ?five page 1', true],
    ['offset 0', true],
    ['limit 0', false],
    ['limit ?five page 2', false],
    ['offset 1', false],
  ])('a target takes %s', async (clauses, found) => {
    expect(await app.query(`Tag @id == 2 ${clauses} { }`, { five: 5 })).toEqual(found ? { '@id': 2 } : null);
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

  it('know a key by its meaning, and from a fragment', async () => {
    const years = [{ y: 1990 }, { y: 2001 }, { y: null }];
    expect(await app.query('Person group YEAR(born) { y: year(born) }')).toEqual(years);
    expect(await app.query('Person group y { ...Y } fragment Y on Person { y: year(born) }')).toEqual(years);
  });

  it("aggregate over the collections of all the group's rows", async () => {
    const items = 'n: count(notes), s: sum(notes.rank), a: avg(notes.rank), m: max(tags.name), all: every(notes, open)';
    expect(await app.query(`Person group team { team, ${items} }`)).toEqual([
      { team: 1, n: 4, s: 16, a: expect.closeTo(16 / 3), m: 'sql', all: false },
      { team: 2, n: 0, s: 0, a: null, m: null, all: true },
      { team: null, n: 0, s: 0, a: null, m: null, all: true },
    ]);
    const paid = 'Team group having some(people.tags) { s: sum(people, salary, active), a: avg(people.salary) }';
    expect(await app.query(paid)).toEqual({ s: '1060.75', a: 285.1875 });
  });

  it("take a key's collection once, and refuse to count other shared rows twice", async () => {
    const sizes = await app.query('Person group team sort n desc { n: count(team.people) }');
    expect(sizes).toEqual([{ n: 3 }, { n: 1 }, { n: 0 }]);
    for (const item of ['count(tags)', 'count(boss.notes)', 'count(team.people, rank > ^.rank)']) {
      expect((await app.fails.query(`Person group team { n: ${item} }`)).message).toContain('can lead to the same row');
    }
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
