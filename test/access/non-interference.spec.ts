import { afterAll, afterEach, beforeAll, describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { CallerPolicy } from '../../libs/engine/src/access/caller-policy.js';
import { WriteAdapter } from '../../libs/engine/src/pipeline/write-adapter.js';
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
  apps = [await startWorld({ rules: RULES }), await startWorld({ rules: RULES })];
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
});

describe('the same test finds the leak when the rules are taken off', () => {
  afterEach(() => void jest.restoreAllMocks());

  async function expectLeak(property: typeof readsAgree | typeof writesAgree): Promise<void> {
    const run = await fc.check(property as typeof readsAgree, { seed: 1, numRuns: 100, endOnFailure: true });
    expect(String(run.errorInstance)).toContain('toEqual');
  }

  it.each([
    ['a selection', 'nestedRead'],
    ['a filter', 'applyFilter'],
    ['a sort', 'orderOf'],
    ['an aggregate', 'aggregate'],
    ['a total', 'totalOf'],
  ])('%s', (_, compiler) => {
    const { ofClass, ofMember } = CallerPolicy.prototype;
    const blind = (): boolean => calledFrom(compiler);
    jest.spyOn(CallerPolicy.prototype, 'ofClass').mockImplementation(function (this: CallerPolicy, ...args) {
      return blind() ? [] : ofClass.apply(this, args);
    });
    jest.spyOn(CallerPolicy.prototype, 'ofMember').mockImplementation(function (this: CallerPolicy, ...args) {
      return blind() || ofMember.apply(this, args);
    });
    return expectLeak(readsAgree);
  });

  it('a link', () => {
    const { read } = WriteAdapter.prototype;
    jest.spyOn(WriteAdapter.prototype, 'read').mockImplementation(function (this: WriteAdapter, tree, options) {
      const isLinkTarget = calledFrom('findTargets');
      return read.call(
        this,
        isLinkTarget ? { ...tree } : tree,
        isLinkTarget ? { ...options, visibility: 'all' } : options,
      );
    });
    return expectLeak(writesAgree);
  });
});

function calledFrom(name: string): boolean {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Object.assign(Error, { stackTraceLimit: Infinity, prepareStackTrace: (_: Error, sites: unknown) => sites });
  const sites = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  return sites.some((site) => site.getFunctionName() === name);
}
