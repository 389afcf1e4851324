import { createHash } from 'node:crypto';
import { type EntitySchema, LockMode } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError } from '#language';
import type { Session } from '../execute/session.js';
import { converting } from '../execute/transactions.js';
import type { Caller } from '../request/caller.js';
import { JsonResult } from '../request/json-result.js';
import type { Context } from '../request/rules.js';
import type { StoredResponse } from './idempotency-record.js';

export interface IdempotencyOptions {
  /** How long an answer is kept. The default is a day. */
  readonly ttlMs?: number;
  /**
   * Whose key it is, such as `(context) => context.userId`. The default is the whole context,
   * so that an answer is never replayed under other rights than it was given under.
   */
  readonly caller?: (context: Context) => unknown;
}

export interface IdempotentRequest {
  readonly record: EntitySchema<StoredResponse>;
  readonly session: Session;
  readonly caller: Caller;
  readonly key: string;
  /** The route, the code and the arguments. */
  readonly fingerprint: string;
}

const FORMAT = 1;
const DAY_MS = 86_400_000;
const LONGEST_KEY = 255;
const SWEEP_EVERY_MS = 10_000;
const SWEEP_ROWS = 1_000;

const nextSweep = new WeakMap<IdempotencyOptions, number>();

/** Does the work, unless this caller's key already has an answer. Key, writes and answer are committed together. */
export async function idempotently(
  options: IdempotencyOptions,
  { record, session, caller, key, fingerprint }: IdempotentRequest,
  work: () => Promise<JsonResult>,
): Promise<JsonResult> {
  if (key.length === 0 || key.length > LONGEST_KEY) {
    throw new FcError('BAD_REQUEST', `An Idempotency-Key has 1 to ${LONGEST_KEY} characters.`);
  }
  const { em } = session;
  const who = options.caller ? options.caller(caller.context) : (caller.context as unknown);
  const id = digest(JSON.stringify([caller.trusted, who ?? null, key], keepingEveryValue));
  const expiresAt = new Date(Date.now() + (options.ttlMs ?? DAY_MS));
  const claim: StoredResponse = { id, format: FORMAT, fingerprint: digest(fingerprint), answer: null, expiresAt };

  const stored = await converting(em, claimOrFind(em, record, claim));
  if (stored.answer !== null) return replay(stored, claim);
  const answer = await work();
  await em.nativeUpdate(record, { id }, { answer: answer.text }, { filters: false });
  await converting(em, sweep(em, record, options));
  return answer;
}

/** The insert waits for a copy of the request that is under way, on whichever instance, and yields if that commits. */
async function claimOrFind(
  em: SqlEntityManager,
  record: EntitySchema<StoredResponse>,
  claim: StoredResponse,
): Promise<StoredResponse> {
  const { id } = claim;
  const rows = () => em.createQueryBuilder(record, undefined, 'write');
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

function replay(stored: StoredResponse, claim: StoredResponse): JsonResult {
  if (stored.format === claim.format && stored.fingerprint === claim.fingerprint)
    return JsonResult.ofText(stored.answer as string);
  throw new FcError('CONFLICT', 'This Idempotency-Key was used for another request.', {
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
    .select('id')
    .where({ expiresAt: { $lt: new Date() } })
    .limit(SWEEP_ROWS)
    .setLockMode(LockMode.PESSIMISTIC_PARTIAL_WRITE)
    .execute<Pick<StoredResponse, 'id'>[]>();
  if (expired.length > 0)
    await em.nativeDelete(record, { id: { $in: expired.map(({ id }) => id) } }, { filters: false });
  if (expired.length === SWEEP_ROWS) nextSweep.delete(options);
}

/** JSON would throw on a bigint, and would write every set and map alike, which makes different callers one. */
function keepingEveryValue(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  return value instanceof Set || value instanceof Map ? [...value] : value;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
