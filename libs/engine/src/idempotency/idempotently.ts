import { createHash } from 'node:crypto';
import { type EntityMetadata, type EntitySchema, LockMode } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError } from '#language';
import type { Session } from '../execute/session.js';
import { converting } from '../execute/transactions.js';
import type { Caller } from '../request/caller.js';
import { JsonResult } from '../request/json-result.js';
import type { Context } from '../request/rules.js';
import type { StoredResponse } from './idempotency-record.js';
import { callerText, settled } from './identity.js';
import { tenantOf } from './tenant.js';

export interface IdempotencyOptions {
  /** How long an answer is kept. The default is a day. */
  readonly ttlMs?: number;
  /**
   * Whose key it is, such as `(context) => context.userId`. The default is the whole context,
   * so that an answer is never replayed under other rights than it was given under.
   */
  readonly caller?: (context: Context) => unknown;
  /** The request's tenant. The default is what the app has set on its entity manager: filters, schema and session. */
  readonly tenant?: (context: Context) => unknown;
}

export interface IdempotentRequest {
  readonly record: EntitySchema<StoredResponse>;
  readonly session: Session;
  readonly caller: Caller;
  /** Those whose filters may name the tenant. */
  readonly entities: readonly EntityMetadata[];
  readonly key: string;
  /** The route, the code and the arguments. */
  readonly fingerprint: string;
}

/** Format 2 has the tenant in both digests. Where there is none, they are those of format 1. */
const FORMAT = 2;
const DAY_MS = 86_400_000;
const LONGEST_KEY = 255;
const SWEEP_EVERY_MS = 10_000;
const SWEEP_ROWS = 1_000;

const nextSweep = new WeakMap<IdempotencyOptions, number>();

/** Does the work, unless this caller's key already has an answer. Key, writes and answer are committed together. */
export async function idempotently(
  options: IdempotencyOptions,
  request: IdempotentRequest,
  work: () => Promise<JsonResult>,
): Promise<JsonResult> {
  const { record, session, key } = request;
  if (key.length === 0 || key.length > LONGEST_KEY) {
    throw new FcError('BAD_REQUEST', `An Idempotency-Key has 1 to ${LONGEST_KEY} characters.`);
  }
  const { em } = session;
  const [digests, former] = await digestsOf(options, request);
  const { id } = digests;
  const expiresAt = new Date(Date.now() + (options.ttlMs ?? DAY_MS));
  const claim: StoredResponse = { ...digests, format: FORMAT, answer: null, expiresAt };

  const older = former.id === id ? undefined : await converting(em, findInFormat1(em, record, former));
  if (older) return replay(older, former);
  const stored = await converting(em, claimOrFind(em, record, claim));
  if (stored.answer !== null) return replay(stored, stored.format === 1 ? former : claim);
  const answer = await work();
  await em.nativeUpdate(record, { id }, { answer: answer.text }, { filters: false });
  await converting(em, sweep(em, record, options));
  return answer;
}

type Digests = Pick<StoredResponse, 'id' | 'fingerprint'>;

/** The request's digests, and those that it had in format 1. */
async function digestsOf(
  options: IdempotencyOptions,
  { session, caller: { trusted, context }, entities, key, fingerprint }: IdempotentRequest,
): Promise<[Digests, Digests]> {
  const given: unknown = options.caller ? options.caller(context) : context;
  // Callers that the function cannot name are told apart by their context.
  const who = (await settled(given)) ?? (await settled(context));
  const { fixed, variable } = options.tenant
    ? { fixed: [await settled(options.tenant(context))], variable: [] }
    : await tenantOf(session.em, entities);
  return [
    {
      id: digest(callerText([trusted, who, key, ...fixed])),
      fingerprint: digest([fingerprint, ...variable].join('\n')),
    },
    { id: digest(callerText([trusted, given ?? null, key])), fingerprint: digest(fingerprint) },
  ];
}

/** An answer that an earlier release stored does not say whose tenant it was, and is kept until it expires. */
async function findInFormat1(
  em: SqlEntityManager,
  record: EntitySchema<StoredResponse>,
  { id }: Digests,
): Promise<StoredResponse | undefined> {
  const rows = em.createQueryBuilder(record, undefined, 'write').cache(false).select('*').where({ id, format: 1 });
  const [stored] = await rows.execute<StoredResponse[]>();
  return stored?.answer != null && new Date(stored.expiresAt) > new Date() ? stored : undefined;
}

/** The insert waits for a copy of the request that is under way, on whichever instance, and yields if that commits. */
async function claimOrFind(
  em: SqlEntityManager,
  record: EntitySchema<StoredResponse>,
  claim: StoredResponse,
): Promise<StoredResponse> {
  const { id } = claim;
  const rows = () => em.createQueryBuilder(record, undefined, 'write').cache(false);
  for (;;) {
    // In MySQL, `ignore` would give each waiting copy a shared lock, and they would deadlock on the next line.
    await rows().insert(claim).onConflict('id').merge(['id']).execute('run');
    const [stored] = await rows()
      .select('*')
      .where({ id })
      .setLockMode(LockMode.PESSIMISTIC_WRITE)
      .execute<StoredResponse[]>();
    if (stored && (stored.answer === null || new Date(stored.expiresAt) > new Date())) return stored;
    if (stored) await rows().delete({ id }).execute('run');
  }
}

function replay(stored: StoredResponse, claim: Digests): JsonResult {
  if (stored.fingerprint === claim.fingerprint && stored.format <= FORMAT)
    return JsonResult.ofText(stored.answer as string);
  throw new FcError('CONFLICT', 'This Idempotency-Key was used for another request, or under other rights.', {
    hint: 'Send a new key with each new request, and the same key only with a retry of it.',
  });
}

/** Deletes expired answers as a side job of requests. It skips locked rows, so it never waits. */
async function sweep(
  em: SqlEntityManager,
  record: EntitySchema<StoredResponse>,
  options: IdempotencyOptions,
): Promise<void> {
  if (Date.now() < (nextSweep.get(options) ?? 0)) return;
  nextSweep.set(options, Date.now() + SWEEP_EVERY_MS);
  const expired = await em
    .createQueryBuilder(record, 'r', 'write')
    .cache(false)
    .select('id')
    .where({ expiresAt: { $lt: new Date() } })
    .limit(SWEEP_ROWS)
    .setLockMode(LockMode.PESSIMISTIC_PARTIAL_WRITE)
    .execute<Pick<StoredResponse, 'id'>[]>();
  if (expired.length > 0)
    await em.nativeDelete(record, { id: { $in: expired.map(({ id }) => id) } }, { filters: false });
  if (expired.length === SWEEP_ROWS) nextSweep.delete(options);
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
