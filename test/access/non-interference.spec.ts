import { afterAll, afterEach, beforeAll, describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { getIntrospectionQuery } from 'graphql';
import { visitExpr, visitRead, type Entity, type Expr, type Read } from '#checker';
import { CallerPolicy } from '../../libs/engine/src/access/caller-policy.js';
import { QueryRunner } from '../../libs/engine/src/pipeline/query-runner.js';
import { WriteAdapter } from '../../libs/engine/src/pipeline/write-adapter.js';
import { Compilation } from '../../libs/engine/src/read/compilation.js';
import { SqlScope } from '../../libs/engine/src/read/scope.js';
import { randomTwin } from '../graphql/random-documents.js';
import { seeded, type Json, type TestApp } from '../support/index.js';
import { rolled } from '../world/dice.js';
import { Note, Person, Tag, Team } from '../world/model.js';
import { randomQuery, type Request } from '../world/random-queries.js';
import { load, startWorld, type World } from '../world/rows.js';
import { randomWrite } from './random-writes.js';
import { CALLER, RULES, twinWorlds } from './secrets.js';

const twins = rolled(twinWorlds, 400);
const several = <T>(each: fc.Arbitrary<T>, length: number) => fc.array(each, { minLength: length, maxLength: length });
const queries = several(
  rolled((dice) => randomQuery(dice, true)),
  20,
);

let apps: TestApp[];
beforeAll(async () => {
  apps = [await startWorld({ rules: RULES, graphql: true }), await startWorld({ rules: RULES, graphql: true })];
});
afterAll(() => Promise.all(apps.map((app) => app.close())));

const loadBoth = (worlds: World[]) => Promise.all(apps.map((app, index) => load(app, worlds[index]!)));

// A text that no earlier test has sent, so that its plan is compiled under the rules as they are now.
let sent = 0;
async function expectSameAnswer(route: string, { code, args }: Request): Promise<void> {
  const request = { code: `${code} // ${sent++}`, args };
  const [a, b] = await Promise.all(apps.map((app) => app.as(CALLER).post(route, request)));
  expect(a!.status).toBeLessThan(500);
  expect({ request, status: a!.status, body: a!.body }).toEqual({ request, status: b!.status, body: b!.body });
}

const readsAgree = fc.asyncProperty(twins, queries, async (worlds, requests) => {
  await loadBoth(worlds);
  for (const request of requests) await expectSameAnswer('query', request);
});

const writesAgree = fc.asyncProperty(twins, rolled(randomWrite), async (worlds, request) => {
  await loadBoth(worlds);
  const before = await Promise.all(apps.map(untouchable));
  await expectSameAnswer('run', request);
  for (const [index, app] of apps.entries()) {
    expect({ request, rows: await rowsAmong(app, before[index]!) }).toEqual({ request, rows: before[index] });
  }
});

/** Reads, some with a misspelt name, and writes that name a row which may be hidden or missing. */
const documents = several(
  rolled((dice) => {
    const { query, variables } = randomTwin(dice).graphql;
    const id = 1 + dice.below(8);
    const mutation = dice.pick([
      `updatePerson(rowId: ${id}, data: {}, where: { salary: { gt: 1 } })`,
      `updatePerson(rowId: 1, data: { team: ${id} })`,
      `updatePerson(rowId: 1, data: { notes: { set: [{ rowId: ${id}, rank: 1 }] } })`,
    ]);
    if (dice.oneIn(4)) return { query: `mutation { ${mutation} { salary team { rowId } } }` };
    return { query: dice.oneIn(8) ? query.replace('rank', 'rnak') : query, variables };
  }, 400),
  15,
);

const graphqlAgrees = fc.asyncProperty(twins, documents, async (worlds, requests) => {
  await loadBoth(worlds);
  for (const { query, variables } of [...requests, { query: getIntrospectionQuery(), variables: {} }]) {
    const request = { query: `${query} # ${sent++}`, variables };
    const [a, b] = await Promise.all(apps.map((app) => app.as(CALLER).post('graphql', request)));
    expect({ request, status: a!.status, text: a!.text }).toEqual({ request, status: 200, text: b!.text });
  }
});

/** Every row, by a name such as `Person 3`. A person's tags count as part of the person. */
async function allRows(app: TestApp): Promise<Map<string, Json>> {
  const rows = new Map<string, Json>();
  for (const entity of [Team, Tag, Person, Note]) {
    const found = await app.em().find<Json>(entity, {}, { populate: (entity === Person ? ['tags:ref'] : []) as never });
    for (const row of JSON.parse(JSON.stringify(found))) rows.set(`${entity.name} ${row.id}`, row);
  }
  return rows;
}

/** The rows that the rules keep the caller from writing, worked out by hand. */
async function untouchable(app: TestApp): Promise<Map<string, Json>> {
  const rows = await allRows(app);
  const mine = (person: Json) => person.id === CALLER.me || (person.open && person.boss === CALLER.me);
  const writable = ([name, row]: [string, Json]) =>
    (name.startsWith('Person') && mine(row)) ||
    (name.startsWith('Note') && row.open && mine(rows.get(`Person ${row.person}`))) ||
    (name.startsWith('Team') && row.open && row.rank === CALLER.me);
  return new Map([...rows].filter((entry) => !writable(entry)));
}

async function rowsAmong(app: TestApp, wanted: Map<string, Json>): Promise<Map<string, Json>> {
  return new Map([...(await allRows(app))].filter(([name]) => wanted.has(name)));
}

describe('two databases that differ only in what the caller cannot read', () => {
  it('give the same status and body for any query, even one that overflows on some rows', () =>
    fc.assert(readsAgree, { ...seeded(20), endOnFailure: true }));

  it('give the same answer to any write, which changes no row that the caller may not write', () =>
    fc.assert(writesAgree, { ...seeded(120), endOnFailure: true }));

  it('give the same data, errors and introspection through GraphQL', () =>
    fc.assert(graphqlAgrees, { ...seeded(6), endOnFailure: true }));
});

describe('the same test finds the leak when the rules are taken off', () => {
  afterEach(() => void jest.restoreAllMocks());

  async function expectLeak(property: typeof readsAgree | typeof writesAgree | typeof graphqlAgrees): Promise<void> {
    const run = await fc.check(property as typeof readsAgree, { seed: 1, numRuns: 100, endOnFailure: true });
    expect(String(run.errorInstance)).toContain('toEqual');
  }

  it.each<[string, (read: Read) => (Expr | Read | undefined)[]]>([
    ['a selection', (read) => nestedReads(read)],
    ['a filter', (read) => [read, ...nestedReads(read)].flatMap(({ filter }) => partsOf(filter))],
    ['a sort', (read) => [read, ...nestedReads(read)].flatMap(({ sort }) => sort.map(({ value }) => value))],
    ['an aggregate', (read) => expressionsIn(read).filter(({ kind }) => kind === 'aggregate')],
  ])('%s', (_, nodesOf) => {
    ignoreRulesWithin(nodesOf);
    return expectLeak(readsAgree);
  });

  it('a selection in GraphQL', () => {
    ignoreRulesWithin(nestedReads);
    return expectLeak(graphqlAgrees);
  });

  it('a total', () => {
    const { render } = Compilation.prototype;
    const inExpression = watchCompiler((node) => 'kind' in node);
    jest.spyOn(Compilation.prototype, 'render').mockImplementation(function (this: Compilation, select) {
      const isTotal = !inExpression() && String(select.columns) === 'count(*)';
      return render.call(this, isTotal ? { ...select, where: true } : select);
    });
    return expectLeak(readsAgree);
  });

  it('a link', () => {
    // A link asks for leave to read its target's entity, and then looks the target up.
    const targets = new WeakMap<WriteAdapter, Entity>();
    jest.spyOn(WriteAdapter.prototype, 'authorizeRead').mockImplementation(async function (this: WriteAdapter, entity) {
      targets.set(this, entity);
    });
    const { read } = WriteAdapter.prototype;
    jest.spyOn(WriteAdapter.prototype, 'read').mockImplementation(function (this: WriteAdapter, tree, options) {
      const isTarget = !options?.lock && targets.get(this) === tree.rows.row.entity && targets.delete(this);
      return isTarget
        ? read.call(this, { ...tree }, { ...options, visibility: 'all' })
        : read.call(this, tree, options);
    });
    return expectLeak(writesAgree);
  });
});

/** Has the compiler apply no rule while it works on the chosen nodes of each checked query. */
function ignoreRulesWithin(nodesOf: (read: Read) => unknown[]): void {
  const chosen = new Set<unknown>();
  const { read } = QueryRunner.prototype;
  jest.spyOn(QueryRunner.prototype, 'read').mockImplementation(function (this: QueryRunner, state, tree, alone) {
    for (const node of nodesOf(tree)) chosen.add(node);
    return read.call(this, state, tree, alone);
  });
  const blind = watchCompiler((node) => chosen.has(node));
  const { ofClass, ofMember } = CallerPolicy.prototype;
  jest.spyOn(CallerPolicy.prototype, 'ofClass').mockImplementation(function (this: CallerPolicy, ...args) {
    return blind() ? [] : ofClass.apply(this, args);
  });
  jest.spyOn(CallerPolicy.prototype, 'ofMember').mockImplementation(function (this: CallerPolicy, ...args) {
    return blind() || ofMember.apply(this, args);
  });
}

/** Gives a function that tells whether the compiler is inside a node that passes the test. */
function watchCompiler(passes: (node: Expr | Read) => boolean): () => boolean {
  let depth = 0;
  for (const name of ['value', 'condition', 'read'] as const) {
    const compile = SqlScope.prototype[name] as (node: Expr | Read) => never;
    jest.spyOn(SqlScope.prototype, name).mockImplementation(function (this: SqlScope, node: Expr | Read) {
      const step = Number(passes(node));
      depth += step;
      try {
        return compile.call(this, node);
      } finally {
        depth -= step;
      }
    });
  }
  return () => depth > 0;
}

function nestedReads(root: Read): Read[] {
  const reads: Read[] = [];
  visitRead(root, { read: (read) => read !== root && reads.push(read) });
  return reads;
}

function expressionsIn(read: Read): Expr[] {
  const found: Expr[] = [];
  visitRead(read, { expr: (expr) => found.push(expr) });
  return found;
}

function partsOf(root: Expr | undefined): Expr[] {
  const found: Expr[] = [];
  visitExpr(root, { expr: (expr) => found.push(expr) });
  return found;
}
