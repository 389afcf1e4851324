import { createHash } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { p, RequestContext } from '@mikro-orm/core';
import { IdempotencyRecord, type IdempotencyOptions } from 'fatcoach';
import { mark, serve, table } from '../access/define.js';
import { outcome } from '../access/outcome.js';
import type { Json } from '../support/index.js';
import { contextFromHeader } from '../support/requests.js';

const CODE = 'create Ticket {}';

/** Sends one request with one key for each of the given values, from which `enter` makes the context. */
async function answersFor(
  values: object[],
  enter: (given: Json, em: Json) => object,
  idempotency: IdempotencyOptions = {},
  stored?: Json,
) {
  const Ticket = table('Ticket', { site: p.string().default('a'), until: p.integer().default(100) });
  const context = (request: Json) => enter(contextFromHeader(request), RequestContext.getEntityManager());
  const app = await serve([mark(Ticket), mark(table('Desk', { site: p.string(), until: p.integer() }))], {
    unmarked: [IdempotencyRecord],
    options: { idempotency, context },
    seed: (em) => stored && em.create(IdempotencyRecord, stored),
  });
  app.nest.useLogger(false);
  const answers = [];
  for (const given of values) answers.push(await outcome(app.as(given).withHeaders({ 'Idempotency-Key': 'k' }), CODE));
  return answers;
}

const A_B_A = [{ name: 'a' }, { name: 'b' }, { name: 'a' }];
const filtering = (cond: (given: Json) => object) => (given: Json, em: Json) => {
  em.addFilter({ name: 'site', entity: ['Desk'], cond: cond(given) });
  return {};
};

class Viewer {
  readonly #name: string;
  constructor(name: string) {
    this.#name = name;
  }
  get name(): string {
    return this.#name;
  }
}

describe('one Idempotency-Key is not shared between', () => {
  it.each<[string, (given: Json, em: Json) => object, IdempotencyOptions]>([
    ['callers that an async function names', (given) => given, { caller: async ({ name }) => name }],
    ['callers that the function cannot name', (given) => given, { caller: ({ nmae }) => nmae }],
    ['contexts that hold a promise', ({ name }) => ({ user: Promise.resolve(name) }), {}],
    ['contexts with private fields', ({ name }) => new Viewer(name), {}],
    ['tenants of a filter', filtering(({ name }) => ({ site: name })), {}],
    [
      'tenants of a filter, for one caller',
      filtering(({ name }) => ({ $or: [{ site: name }, { site: null }] })),
      { caller: () => 1 },
    ],
    ['tenants that the option names', (given) => given, { caller: () => 1, tenant: ({ name }) => name }],
  ])('%s', async (_, enter, options) => {
    expect(await answersFor(A_B_A, enter, options)).toEqual([1, 2, 1]);
  });
});

describe('a retry', () => {
  it('gets its answer though a filter follows the clock', async () => {
    const enter = filtering(({ now }) => ({ site: 'a', until: { $gt: now } }));
    expect(await answersFor([{ now: 1 }, { now: 2 }], enter)).toEqual([1, 1]);
  });

  it("is refused, and not written twice, where a filter's list has changed", async () => {
    const enter = filtering(({ name }) => ({ site: { $in: [name] } }));
    expect(await answersFor(A_B_A, enter)).toEqual([1, 'CONFLICT', 1]);
    expect(await answersFor(A_B_A, enter, { tenant: () => 'a' })).toEqual([1, 1, 1]);
  });

  it('gets an answer that format 1 stored without its tenant', async () => {
    const digest = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex');
    const stored = {
      id: digest([false, {}, 'k']),
      format: 1,
      fingerprint: digest([{ route: 'run', code: CODE }, {}]),
      answer: '[{"@id":41}]',
      expiresAt: new Date(Date.now() + 60_000),
    };
    expect(
      await answersFor(
        [{}],
        filtering(() => ({ site: 'a' })),
        {},
        stored,
      ),
    ).toEqual([41]);
  });
});

it('a caller that shows no value fails the request', async () => {
  const [answer] = await answersFor([{}], (given) => given, { caller: () => new (class {})() });
  expect(answer).toContain('"statusCode":500');
});
