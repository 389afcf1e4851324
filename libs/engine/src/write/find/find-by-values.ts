import type { Entity, Expr, Member, Row } from '#checker';
import type { Execution } from '../../request/execution.js';
import { idText } from '../keys.js';
import { findRows, rowOf, type Found } from './look-up.js';
import { allOf, among, valueOf, type Probe } from './probes.js';

/** For each list of values, the row whose `members` hold them, whoever may read it. The members are a unique key. */
export async function findByValues(
  execution: Execution,
  entity: Entity,
  members: readonly Member[],
  keys: readonly (readonly unknown[])[],
): Promise<(Found | undefined)[]> {
  if (keys.length === 0) return [];
  const probes = members.map(valueOf);
  const columns = Object.fromEntries(members.map((_, index) => [`column${index}`, keys.map((key) => key[index])]));
  const search = { sight: 'all', where: [holdsOneOf(probes)], probes, server: { ...columns, keys } } as const;
  const found = await findRows(execution, rowOf(entity), search);
  if (keys.length === 1) return [found[0]];

  const byValues = new Map(found.map((each) => [idText(each.values), each]));
  const matches = keys.map((key) => byValues.get(idText(key)));
  if (new Set(matches.filter(Boolean)).size === found.length) return matches;

  // The database took other spellings for equal, as a case-blind column does. Only it can say which belongs to which.
  const half = Math.ceil(keys.length / 2);
  return [
    ...(await findByValues(execution, entity, members, keys.slice(0, half))),
    ...(await findByValues(execution, entity, members, keys.slice(half))),
  ];
}

function holdsOneOf(probes: readonly Probe[]): Probe {
  return { name: `holds ${probes.map(({ name }) => name).join(' ')}`, of: (row) => conditionOn(row, probes) };
}

function conditionOn(row: Row, probes: readonly Probe[]): Expr {
  const items = probes.map((probe) => probe.of(row));
  if (items.length > 1 && items.every(({ type }) => type.kind !== 'tuple')) {
    return among({ kind: 'list', items, type: { kind: 'tuple', items: items.map(({ type }) => type) } }, 'keys');
  }
  // Tuples do not nest, so a composite reference is narrowed member by member. That is exact for a single key.
  return allOf(items.map((item, index) => among(item, `column${index}`))) as Expr;
}
