import { describe, expect, it } from '@jest/globals';
import { rule, type FcOptions } from 'fatcoach';
import { startApp, type TestApp } from '../support/index.js';
import type { Rules } from '../world/model.js';
import { ids, worldSetup } from '../world/rows.js';

let app: TestApp;

async function under(rules: Rules, options: FcOptions = {}): Promise<TestApp> {
  return (app = await startApp(worldSetup({ rules, ...options })));
}

describe('an entity whose read rule is false', () => {
  it('is refused wherever a statement touches it', async () => {
    await under({ Team: { read: false } });
    const texts = [
      'Team { name }',
      'Person { team }',
      'Person { team { name } }',
      'Person | team == 1 | { name }',
      'Person | some(Team) | { name }',
      'Person sort team.name { name }',
      'Person group team { n: count() }',
      'Tag { n: max(people.team.rank) }',
    ];
    for (const text of texts) expect([text, (await app.fails.query(text)).errorCode]).toEqual([text, 'FORBIDDEN']);
    expect((await app.fails.query('Person | ?w | { name }', { w: { team: 1 } })).errorCode).toBe('FORBIDDEN');
    expect((await app.fails.query('Person sort ?s { name }', { s: ['team.name'] })).errorCode).toBe('FORBIDDEN');
  });

  it('is in no hint and no schema, and neither is a relation to it', async () => {
    await under({ Team: { read: false } });
    expect((await app.fails.query('Tean { name }')).hint ?? '').not.toContain('Team');
    const { all } = (await app.get('schema')).body.result;
    expect([Object.keys(all).sort(), Object.keys(all.Person.refs)]).toEqual([['Note', 'Person', 'Tag'], ['boss']]);
  });

  it('is what a master gets from no rule, or from rules that do not name the action', async () => {
    await under({ Tag: { write: true }, Team: { read: true } }, { access: false });
    expect((await app.fails.query('Person { name }')).errorCode).toBe('FORBIDDEN');
    expect((await app.fails.query('Note { name }')).errorCode).toBe('FORBIDDEN');
    expect((await app.fails.query('Tag { name }')).errorCode).toBe('FORBIDDEN');
    expect(ids(await app.query('Team { name }'))).toEqual([1, 2, 3]);
  });
});

describe('rows that a read condition leaves out', () => {
  it('are in no list, reference, filter, sort, aggregate, group or total', async () => {
    await under({ Person: { read: '@id != 2 and open' } });
    expect(await app.query('Team @id == 1 { people, n: count(people), top: max(people.salary) }')).toEqual({
      '@id': 1,
      people: [1],
      n: 1,
      top: '100.50',
    });
    expect(await app.query('Person @id == 4 { boss, name: boss.name, whole: boss { name } }')).toEqual({
      '@id': 4,
      boss: null,
      name: null,
      whole: null,
    });
    expect(ids(await app.query('Person | boss == null | { name }'))).toEqual([1, 4]);
    expect(ids(await app.query('Person | boss.boss == 1 or @id == 2 | { name }'))).toEqual([]);
    expect(ids(await app.query('Person sort boss.name desc { name }'))).toEqual([1, 4, 3]);
    expect(await app.query('Person group boss { boss, n: count() }')).toEqual([
      { boss: 1, n: 1 },
      { boss: null, n: 2 },
    ]);
    expect((await app.query('Person limit 0 with total { name }')).total).toBe(3);
  });

  it('do not carry a path of several steps', async () => {
    await under({ Person: { read: '@id != 2' } });
    expect(await app.query('Team @id == 1 { tags: people.tags.name }')).toEqual({ '@id': 1, tags: ['go', 'sql'] });
  });

  it('are not found by a global id', async () => {
    await under({ Person: { read: 'open or $isAdmin' } });
    const { '@gid': g } = await app.as({ isAdmin: true }).query('Person @id == 5 { @gid }');
    expect(await app.query('@node @gid == ?g { @type }', { g })).toBeNull();
  });

  it('cannot make an expression raise', async () => {
    await under({ Person: { read: 'some(Team, @id == 1 and ^.open)' } });
    const overflow = 'if(salary == 900, 1e308, 0) / 1 * (10 / 1)';
    expect(ids(await app.query(`Person | ${overflow} == 0 | sort ${overflow} { name }`))).toEqual([1, 2, 3, 4]);
    expect(ids(await app.query(`Team | some(people, ${overflow} > 0) | { name }`))).toEqual([]);
    expect(await app.query(`Person group k: ${overflow} having k * 2 == 0 { n: count() }`)).toEqual([{ n: 4 }]);
  });

  it('are still seen by other rules, as are fields that the caller cannot read', async () => {
    await under({ Person: { read: 'open' }, 'Person.salary': { read: false }, Tag: { read: 'people.salary > 500' } });
    expect(ids(await app.query('Tag { name }'))).toEqual([1]);
  });
});

describe('a field', () => {
  it('with a false read rule is left out of *, and refused by name', async () => {
    await under({ 'Person.salary': { read: (context: { hr?: boolean }) => context.hr === true } });
    expect(await app.query('Person @id == 1 { * }')).not.toHaveProperty('salary');
    expect(await app.as({ hr: true }).query('Person @id == 1 { * }')).toHaveProperty('salary', '100.50');
    for (const text of ['Person { salary }', 'Person | salary > "x" | { name }', 'Team { n: sum(people.salary) }']) {
      expect([text, (await app.fails.query(text)).errorCode]).toEqual([text, 'FORBIDDEN']);
    }
    expect(JSON.stringify(await app.fails.query('Person { salar }'))).not.toContain('salary');
  });

  it('with a read condition is null on other rows, for every use', async () => {
    const bo = (await under({ 'Person.salary': { read: '@id == $me' } })).as({ me: 2 });
    expect((await bo.query('Person { salary }')).map((row) => row.salary)).toEqual([null, '80.00', null, null, null]);
    expect(ids(await bo.query('Person | salary > 0 | { name }'))).toEqual([2]);
    expect(ids(await bo.query('Person sort salary { name }'))).toEqual([2, 1, 3, 4, 5]);
    expect(await bo.query('Person group { all: sum(salary) }')).toEqual({ all: '80.00' });
    const { next } = await bo.query('Person sort salary desc limit 1 with cursors { name }');
    expect(Buffer.from(next.slice(2).split('.')[0], 'base64url').toString()).toBe('[0,null,"1"]');
  });
});

describe('a relation', () => {
  it('shows, from either side, only where the rules on both of its properties hold', async () => {
    await under({ 'Person.tags': { read: 'active' }, 'Tag.people': { read: 'name != "go"' } });
    expect((await app.query('Person { tags }')).map((row) => row.tags)).toEqual([[2], [], [], [], []]);
    expect((await app.query('Tag { people }')).map((row) => row.people)).toEqual([[], [1], []]);
  });

  it('hides the bare id of a reference when the rule is on the other side', async () => {
    await under({ 'Team.people': { read: 'name == "docs"' } });
    expect((await app.query('Person { team }')).map((row) => row.team)).toEqual([null, null, 2, null, null]);
  });

  it('is refused from both sides when one of them is closed', async () => {
    await under({ 'Person.team': { read: false } });
    expect((await app.fails.query('Team { people }')).errorCode).toBe('FORBIDDEN');
  });
});

describe('a detail', () => {
  it("is readable where its owner is, and the owning property's rule and its own hold", async () => {
    await under({ Person: { read: 'open' }, 'Person.notes': { read: 'active' }, Note: { read: 'open' } });
    expect(ids(await app.query('Note { name }'))).toEqual([1]);
    expect((await app.query('Person { notes }')).map((row) => row.notes)).toEqual([[1], [], [], []]);
  });
});

describe('a context value', () => {
  it.each([
    ['rank == $n', []],
    ['not (rank == $n)', []],
    ['rank != $n or name == "bo"', [2]],
    ['rank not between $n and 1', []],
    ['none(notes, rank == $n)', []],
    ['not (count(notes, rank == $n) > 0 and active)', [2, 4]],
    ['rank in $n', []],
    ['not $n', []],
  ])('that is missing, null or of another type opens nothing: %s', async (read, expected) => {
    await under({ Person: { read } });
    for (const context of [{}, { n: null }, { n: { $ne: 1 } }]) {
      expect(ids(await app.as(context).query('Person { name }'))).toEqual(expected);
    }
  });

  it('opens nothing through a null inside a list', async () => {
    await under({ Person: { read: 'rank in $ranks' }, Tag: { read: 'rank not in $ranks' } });
    expect(ids(await app.as({ ranks: [3, null] }).query('Person { name }'))).toEqual([1]);
    expect(await app.as({ ranks: [3, null] }).query('Tag { name }')).toEqual([]);
  });

  it('is bound, in text and in a tagged rule', async () => {
    await under({ Person: { read: 'name == $who' }, Tag: { read: (context) => rule`name == ${context.who}` } });
    const mallory = app.as({ who: `" or true or name == "' or '1'='1` });
    expect([await mallory.query('Person { name }'), await mallory.query('Tag { name }')]).toEqual([[], []]);
    expect(app.takeSql().join()).not.toContain("'1'='1");
    expect(ids(await app.as({ who: 'go' }).query('Tag { name }'))).toEqual([1]);
  });
});

describe('a rule function', () => {
  it.each([['open'], [1], [{}], [undefined]])('refuses by returning %j', async (result) => {
    await under({ Tag: { read: () => result as never } });
    expect((await app.fails.query('Tag { name }')).errorCode).toBe('FORBIDDEN');
  });

  it('is called once for a request', async () => {
    let calls = 0;
    await under({ Person: { read: async () => ++calls > 0 } });
    await app.run('query Person { boss { people { name } } } query Team { people }');
    expect(calls).toBe(1);
  });
});

describe('the cache', () => {
  it("never gives one caller another's plan or values", async () => {
    const read = async ({ role, me }: { role: string; me: number }) =>
      role === 'admin' || (role === 'boss' ? rule`boss == ${me}` : role === 'self' && rule`@id == ${me}`);
    await under({ Person: { read } });
    const cases: [object, unknown][] = [
      [{ role: 'admin' }, [1, 2, 3, 4, 5]],
      [{ role: 'boss', me: 1 }, [2, 3]],
      [{ role: 'boss', me: 2 }, [4, 5]],
      [{ role: 'self', me: 2 }, [2]],
      [{ role: 'self' }, []],
      [{ role: 'guest', me: 2 }, 'FORBIDDEN'],
    ];
    const many = Array.from({ length: 10 }, () => cases).flat();
    const answers = await Promise.all(
      many.map(([context]) => app.as(context).post('query', { code: 'Person { name }' })),
    );
    expect(answers.map(({ body }) => body.errorCode ?? ids(body.result))).toEqual(many.map(([, expected]) => expected));
  });
});

describe('can', () => {
  it("says what the rules allow on each row, and for a detail its master's too", async () => {
    await under({ Person: { read: true, update: 'boss == $me' }, Note: { delete: 'open' } });
    expect(ids(await app.as({ me: 1 }).query('Person | can(update) and not can(delete) | { name }'))).toEqual([2, 3]);
    expect(await app.as({ me: 2 }).query('Note | can(update) | { drop: can(delete) }')).toEqual([
      { '@id': 4, drop: true },
    ]);
  });
});
