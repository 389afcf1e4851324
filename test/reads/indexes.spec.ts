import { beforeAll, expect, it } from '@jest/globals';
import { onlyOn, useApp } from '../support/index.js';
import { worldSetup } from '../world/rows.js';

const { describe } = onlyOn('postgresql', "reads PostgreSQL's plans; dialects/statements.spec.ts reads the others'");

const ROWS = 100_000;

const app = useApp(worldSetup({ explain: true, rules: { Person: { read: 'open or $isAdmin' } } }));
beforeAll(async () => {
  await app.sql(`
    insert into person (id, name, rank, born, team_id, boss_id)
      select n, 'p' || n, nullif(n % 50000, 7), timestamptz '2000-01-01Z' + n * interval '1 hour', n % 3 + 1, n / 10
      from generate_series(10, ${ROWS}) n;
    insert into note (id, person_id) select n, n from generate_series(10, ${ROWS}) n;
    insert into person_tags select n, n % 3 + 1 from generate_series(10, ${ROWS}) n;
    create index on person (name); create index on person (name text_pattern_ops); create index on person (rank, id);
    create index on person (born); create index on person (boss_id); create index on note (person_id);
    analyze`);
});

/** The rows that a query reads from the large tables, counted by PostgreSQL's own statistics of the plan. */
async function rowsRead(code: string, args = {}): Promise<number> {
  const logger = app.orm.config.getLogger();
  const { logQuery } = logger;
  const sent: { query: string; params?: readonly unknown[] }[] = [];
  logger.logQuery = (context) => void sent.push(context);
  await app.query(code, args).finally(() => (logger.logQuery = logQuery));
  expect(sent).toHaveLength(1);
  const [row] = await app.sql(`explain (analyze, format json) ${sent[0]!.query}`, sent[0]!.params);
  return scanned((row!['QUERY PLAN'] as { Plan: PlanNode }[])[0]!.Plan);
}

type PlanNode = Record<string, number> & { 'Relation Name'?: string; Plans?: PlanNode[] };

function scanned(node: PlanNode): number {
  const each = node['Relation Name'] ? node['Actual Rows']! + (node['Rows Removed by Filter'] ?? 0) : 0;
  return (node.Plans ?? []).reduce((sum, child) => sum + scanned(child), each * node['Actual Loops']!);
}

describe(`on ${ROWS} rows under a rule, one statement reads only what it needs`, () => {
  it.each([
    ['an equality that could be null', 'Person | name == ?v | { rank }', 'p500'],
    ['a null', 'Person | rank == ?v | { rank }', null],
    ['a list with a null', 'Person | rank in ?v | { rank }', [12, null]],
    ['a prefix', 'Person | startsWith(name, ?v) | { rank }', 'p5000'],
    ['an instant', 'Person | born == ?v | { rank }', '2001-01-01'],
    ['a list of instants', 'Person | born in ?v | { rank }', ['2000-02-01', '2005-01-01', '2010-01-01']],
    ['a fraction beside an integer', 'Person | rank > 49990.5 | { rank }', null],
    ['an integer that equals a fraction', 'Person | rank == 2.5 | { rank }', null],
    ['a list of fractions', 'Person | rank in [2.5, 12] | { rank }', null],
    ['a bound from now', 'Person | born > now() - #P1D | { rank }', null],
    ['a reference', 'Person | boss == ?v | { rank }', 500],
    ['a path', 'Note | @parent.boss.name == ?v | { name }', 'p500'],
    ['a collection', 'Person | people.name == ?v | { name }', 'p500'],
    ['a filter as data', 'Person | ?v | { name }', { name: 'p500' }],
    [
      'parents, paged before their children',
      'Person limit 5 offset 50 { notes, tags { name }, n: count(people) }',
      null,
    ],
    ['a path of several steps', 'Person @id == ?v { all: people.people.notes { name } }', 500],
  ])('%s', async (_, code, v) => {
    expect(await rowsRead(code, { v })).toBeLessThan(500);
  });

  it.each(['@id', 'rank', 'rank desc', 'born desc'])('a deep cursor over %s', async (sort) => {
    const { next } = await app.query(`Person sort ${sort} limit 10 offset 70000 with cursors { name }`);
    for (const way of ['after', 'before']) {
      expect(await rowsRead(`Person sort ${sort} limit 10 ${way} ?next with cursors { name }`, { next })).toBeLessThan(
        200,
      );
    }
  });

  it('a reference that the filter has joined is not looked up again', async () => {
    const filter = 'Person | @id between 1000 and 1099 and boss.rank >= 100 |';
    const code = `${filter} { boss { name }, rank: boss.rank }`;
    await app.sql('update person set open = true where id between 100 and 1099');
    expect(await rowsRead(code)).toBe(await rowsRead(`${filter} { name }`));
    expect((await app.query(code))[99]).toEqual({ '@id': 1099, boss: { '@id': 109, name: 'p109' }, rank: 109 });
  });

  it('and the explain route shows that', async () => {
    const { body } = await app.post('explain', { code: 'query Person | name == ?v | { rank }', args: { v: 'p500' } });
    expect(body.result).toMatchObject([{ sql: expect.stringContaining('$1'), plan: expect.stringContaining('Index') }]);
  });
});
