import { placeUnder, type CheckedWrite, type Member, type RowData } from '#checker';
import { RetryRequest } from '../../execute/retry.js';
import { conflict, DuplicateKey, forbidden } from '../errors.js';
import { byId, findByIds, findByValues, rowOf, type Found } from '../find/look-up.js';
import { canUse, valueOf } from '../find/terms.js';
import { idText, splitId } from '../keys.js';
import type { Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import { lockIslands } from './locks.js';
import { givenFor, without } from './own-key.js';
import type { WritePlan } from './plan.js';
import { idsOf } from './planned-row.js';

interface Keyed {
  readonly data: RowData;
  readonly key: readonly unknown[];
}

/** Gives each item its locked row, or a new one. */
export async function matchUpserts(
  plan: WritePlan,
  write: CheckedWrite,
  items: readonly RowData[],
): Promise<Assignment[]> {
  const { context } = plan;
  const { entity, by } = write;
  const decisions = [await context.decide(entity, 'create'), await context.decide(entity, 'update')];
  if (decisions.every((decision) => decision === false)) throw forbidden(entity, 'create');

  const keyed = withKeys(plan, by, items);
  await findLinkedKeys(plan, by, keyed);
  const matches = await lockMatches(plan, write, keyed);
  const isReadable = await readability(
    plan,
    write,
    matches.filter((match) => match !== undefined),
  );
  return keyed.map(({ data, key }, index) => {
    const match = matches[index];
    if (!match) return { row: plan.create(data.entity, data), data };
    if (!isReadable(match, key)) throw conflict(`Another ${entity.name} has the same ${namesOf(by)}`, data);
    // The key found the row and is not written again, so its own `write` rule does not come into it.
    return { row: plan.existing(match), data: without(data, by) };
  });
}

function withKeys(plan: WritePlan, by: readonly Member[], items: readonly RowData[]): Keyed[] {
  const seen = new Set<string>();
  return items.flatMap((data) => {
    const fromId = data.id === undefined ? undefined : splitId(plan.schema, data.entity, data.id);
    const key = by.map((member) => {
      const value = givenFor(data, member)?.value ?? fromId?.get(member);
      const isReported = data.named.includes(member) && !givenFor(data, member);
      if (value === undefined && !isReported) plan.fault(placeUnder(data, member.name), 'is required to find the row');
      return value;
    });
    if (key.includes(undefined)) return [];
    if (seen.has(idText(key))) {
      plan.fault(data, `has the same ${namesOf(by)} as an earlier item`);
      return [];
    }
    seen.add(idText(key));
    return [{ data, key }];
  });
}

/** A link in the key needs a readable target, whether it is to find a row or to be written. */
async function findLinkedKeys(plan: WritePlan, by: readonly Member[], keyed: readonly Keyed[]): Promise<void> {
  for (const [index, member] of by.entries()) {
    if (member.kind !== 'relation') continue;
    const named = keyed.flatMap(({ data, key }) =>
      key[index] === null ? [] : [{ ...placeUnder(data, member.name), id: key[index] }],
    );
    await findTargets(plan, member, named);
  }
}

/** While a row is waited for, its key may change or it may go. So the search is repeated until it finds locked rows. */
async function lockMatches(
  plan: WritePlan,
  { entity, by }: CheckedWrite,
  keyed: readonly Keyed[],
): Promise<(Found | undefined)[]> {
  const keys = keyed.map(({ key }) => key);
  for (;;) {
    const matches = await findByValues(plan.context, entity, by, keys);
    const unlocked = matches.filter((match) => match && !plan.known(entity, match.id)?.locked) as Found[];
    if (unlocked.length === 0) return matches;
    const locked = await lockIslands(plan, entity, idsOf(unlocked));
    // Gone since, or not ours to lock under row-level security. A create finds out which.
    if (locked.length === 0) return matches.map((match) => (match && unlocked.includes(match) ? undefined : match));
  }
}

async function readability(
  plan: WritePlan,
  { entity, by }: CheckedWrite,
  found: readonly Found[],
): Promise<(match: Found, key: Keyed['key']) => boolean> {
  // A link can be hidden from either side, which only its value shows.
  const terms = by.map((member) => (member.kind === 'relation' ? valueOf(member) : canUse(member, 'read')));
  const visible = byId(
    await findByIds(plan.context, rowOf(entity), idsOf(found), { visibility: 'caller', select: terms }),
  );
  return ({ id }, key) =>
    visible
      .get(idText(id))
      ?.values.every((value, index) =>
        by[index]?.kind === 'relation' ? value !== null || key[index] === null : value === true,
      ) ?? false;
}

function namesOf(members: readonly Member[]): string {
  return members.map(({ name }) => `"${name}"`).join(' and ');
}

const ATTEMPTS_FOR_ANOTHER_KEY = 3;

/**
 * An upsert has no row to lock for a key that is not there, so another request may create it meanwhile.
 * The next attempt finds that row. Racers may share other unique values too, and the database reports any one of them,
 * but such a clash is more often a true conflict, and is not tried for long.
 */
export function retryIfRaced(plan: WritePlan, { by }: CheckedWrite, error: unknown): unknown {
  if (!(error instanceof DuplicateKey) || !plan.rows.some((row) => row.isNew && !row.nested)) return error;
  const isOwnKey = error.members.every((member) => by.includes(member));
  return new RetryRequest(error, isOwnKey ? undefined : ATTEMPTS_FOR_ANOTHER_KEY);
}
