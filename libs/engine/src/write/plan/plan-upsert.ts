import type { CheckedWrite, Entity, RowData } from '#checker';
import { RetryRequest } from '../../execute/retry.js';
import { conflict, DuplicateKey, forbidden, namesOf } from '../errors.js';
import { findByValues } from '../find/by-values.js';
import { byId, findByIds, rowOf, type Found } from '../find/look-up.js';
import { canUse, valueOf } from '../find/terms.js';
import { idText } from '../keys.js';
import type { Assignment } from './assignment.js';
import { lockIslands } from './locks.js';
import { without } from './own-key.js';
import type { WritePlan } from './plan.js';
import { idsOf } from './planned-row.js';
import { type KeyedItem, type UpsertKey, upsertKeyOf, withKeys } from './upsert-keys.js';

/** Gives each item its locked row, or a new one. */
export async function matchUpserts(
  plan: WritePlan,
  { entity, by }: CheckedWrite,
  items: readonly RowData[],
): Promise<Assignment[]> {
  const { context } = plan;
  const decisions = [await context.decide(entity, 'create'), await context.decide(entity, 'update')];
  if (decisions.every((decision) => decision === false)) throw forbidden(entity, 'create');

  const unique = upsertKeyOf(plan.schema, entity, by);
  const keyed = await withKeys(plan, unique, items);
  const matches = await lockMatches(plan, entity, unique, keyed);
  const isReadable = await readability(plan, entity, unique, [...matches.values()].flat());
  return keyed.map(({ data, key }) => {
    const found = (key && matches.get(key)) ?? [];
    if (!key || !found[0]) return { row: plan.create(data.entity, data), data };
    // Unreadable rows tell only that the key is taken, not how often.
    const [match, other] = found.filter((each) => isReadable(each, key));
    if (other) throw conflict(`More than one ${entity.name} has that ${namesOf(by)}`, data);
    if (!match || found.length > 1) throw conflict(`Another ${entity.name} has the same ${namesOf(by)}`, data);
    // The key found the row and is not written again, so its own `write` rule does not come into it.
    return { row: plan.existing(match), data: without(data, unique.given) };
  });
}

type Key = NonNullable<KeyedItem['key']>;

/** While a row is waited for, its key may change or it may go. So the search is repeated until it finds locked rows. */
async function lockMatches(
  plan: WritePlan,
  entity: Entity,
  { members, where }: UpsertKey,
  keyed: readonly KeyedItem[],
): Promise<Map<Key, Found[]>> {
  const keys = keyed.flatMap(({ key }) => (key ? [key] : []));
  const isLocked = ({ id }: Found): boolean => plan.known(entity, id)?.locked === true;
  for (;;) {
    const matches = await findByValues(plan.context, entity, members, keys, { visibility: 'all', where });
    const unlocked = matches.flat().filter((match) => !isLocked(match));
    // Rows that cannot be locked are gone since, or not ours under row-level security. A create finds out which.
    if (unlocked.length === 0 || (await lockIslands(plan, entity, idsOf(unlocked))).length === 0)
      return new Map(keys.map((key, index) => [key, matches[index]?.filter(isLocked) ?? []]));
  }
}

async function readability(
  plan: WritePlan,
  entity: Entity,
  { members, given }: UpsertKey,
  found: readonly Found[],
): Promise<(match: Found, key: Key) => boolean> {
  // A link can be hidden from either side, which only its value shows.
  const terms = given.map((member) => (member.kind === 'relation' ? valueOf(member) : canUse(member, 'read')));
  const visible = byId(
    await findByIds(plan.context, rowOf(entity), idsOf(found), { visibility: 'caller', select: terms }),
  );
  return ({ id }, key) => {
    const values = visible.get(idText(id))?.values;
    return (
      values !== undefined &&
      given.every((member, index) =>
        member.kind === 'relation'
          ? values[index] !== null || key[members.indexOf(member)] === null
          : values[index] === true,
      )
    );
  };
}

const ATTEMPTS_FOR_ANOTHER_KEY = 3;

/**
 * An upsert has no row to lock for a key that is not there, so another request may create it meanwhile.
 * The next attempt finds that row. Racers may share other unique values too, and the database reports any one of them,
 * but such a clash is more often a true conflict, and is not tried for long.
 */
export function retryIfRaced<T>(plan: WritePlan, { entity, by }: CheckedWrite, error: T): T | RetryRequest {
  if (!(error instanceof DuplicateKey) || !plan.rows.some((row) => row.isNew && !row.nested)) return error;
  const { members } = upsertKeyOf(plan.schema, entity, by);
  const isOwnKey = error.members.every((member) => members.includes(member));
  return new RetryRequest(error, isOwnKey ? undefined : ATTEMPTS_FOR_ANOTHER_KEY);
}
