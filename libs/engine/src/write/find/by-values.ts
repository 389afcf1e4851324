import type { Entity, Expr, Member, Row } from '#checker';
import type { WriteContext } from '../context.js';
import { idText } from '../keys.js';
import { CANDIDATES, findRows, type Found, rowOf, type Search } from './look-up.js';
import { allOf, among, isNull, type Term, valueOf } from './terms.js';

type Key = readonly unknown[];
type Narrowing = Pick<Search, 'visibility' | 'where'>;

/** For each list of values, the rows whose `members` hold them. A null is a value like any other. */
export async function findByValues(
  context: WriteContext,
  entity: Entity,
  members: readonly Member[],
  keys: readonly Key[],
  { visibility, where = [] }: Narrowing,
): Promise<Found[][]> {
  const matches = new Map<Key, Found[]>();
  for (const group of Map.groupBy(keys, (key) => key.map((part) => part === null).join()).values()) {
    const isGiven = (_: unknown, index: number): boolean => group[0]?.[index] !== null;
    const nulls = members.filter((member, index) => !isGiven(member, index)).map((member) => isNull(valueOf(member)));
    const parts = group.map((key) => key.filter(isGiven));
    const found = await findAmong(context, entity, members.filter(isGiven), parts, {
      visibility,
      where: [...where, ...nulls],
    });
    group.forEach((key, index) => matches.set(key, found[index] ?? []));
  }
  return keys.map((key) => matches.get(key) ?? []);
}

async function findAmong(
  context: WriteContext,
  entity: Entity,
  members: readonly Member[],
  keys: readonly Key[],
  narrowing: Narrowing,
): Promise<Found[][]> {
  const terms = members.map(valueOf);
  const columns = Object.fromEntries(members.map((_, index) => [`column${index}`, keys.map((key) => key[index])]));
  const found = await findRows(context, rowOf(entity), {
    visibility: narrowing.visibility,
    where: [hasOneOfKeys(terms), ...(narrowing.where ?? [])],
    select: terms,
    server: { ...columns, keys },
    ...CANDIDATES,
  });
  if (keys.length === 1) return [found];

  const byValues = Map.groupBy(found, (each) => idText(each.values));
  const matches = keys.map((key) => byValues.get(idText(key)) ?? []);
  const spellings = new Set([...byValues.keys()].map(loosely));
  const mayBeOtherSpelling = (key: Key, index: number): boolean =>
    !matches[index]?.length && spellings.has(loosely(idText(key)));
  if (new Set(matches.flat()).size === found.length && !keys.some(mayBeOtherSpelling)) return matches;

  // The database took other spellings for equal, as a case-blind column does. Only it can say which belongs to which.
  const half = Math.ceil(keys.length / 2);
  return [
    ...(await findAmong(context, entity, members, keys.slice(0, half), narrowing)),
    ...(await findAmong(context, entity, members, keys.slice(half), narrowing)),
  ];
}

/** Without case, accents and spaces, which collations ignore. */
function loosely(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\p{M}\s]/gu, '')
    .toLowerCase();
}

function hasOneOfKeys(terms: readonly Term[]): Term {
  return { name: `holds ${terms.map(({ name }) => name).join(' ')}`, of: (row) => conditionOn(row, terms) };
}

function conditionOn(row: Row, terms: readonly Term[]): Expr {
  const items = terms.map((term) => term.of(row));
  if (items.length > 1 && items.every(({ type }) => type.kind !== 'tuple')) {
    return among({ kind: 'list', items, type: { kind: 'tuple', items: items.map(({ type }) => type) } }, 'keys');
  }
  // Tuples do not nest, so a composite reference is narrowed member by member. That is exact for a single key.
  return allOf(items.map((item, index) => among(item, `column${index}`))) as Expr;
}
