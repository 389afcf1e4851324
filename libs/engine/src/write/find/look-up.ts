import type { Constant, Entity, Entry, Expr, Member, ObjectOutput, Read, Relation, Row } from '#checker';
import { limitExceeded } from '#language';
import type { LookupOptions } from '../../request/state.js';
import type { Execution } from '../execution.js';
import { idText } from '../keys.js';
import { memoised } from '../memoised.js';
import { allOf, among, checked, classOf, HAS_ID, idOf, valueOf, type Probe } from './terms.js';

/** A stored row, by its own class. */
export interface Found {
  readonly entity: Entity;
  readonly id: unknown;
  /** One for each probe. */
  readonly values: readonly unknown[];
}

export interface Search extends Pick<LookupOptions, 'lock' | 'server' | 'created' | 'updated'> {
  readonly sight: NonNullable<LookupOptions['sight']>;
  readonly where?: readonly Probe[];
  readonly probes?: readonly Probe[];
}

/** `id` and `type`, then each probe under `p` and its index. */
type Answered = Readonly<Record<string, unknown>>;

/** The variable that an entity's look-ups range over, where no expression of the statement needs its own. */
export function rowOf(entity: Entity): Row {
  return memoised(entity, 'row', () => ({ entity }));
}

/** The rows that meet every condition, in key order. Every decision of a write rests on a look-up here. */
export async function findRows(execution: Execution, row: Row, search: Search): Promise<Found[]> {
  const { sight, lock, server, created, updated, where = [], probes = [] } = search;
  const key = [sight, lock, ...namesOf(where), '/', ...namesOf(probes)].join();
  const read = memoised(row, key, () => listOf(execution, row, where, identified(row, probes)));
  const answer = await execution.read(read, { sight, lock, server, created, updated, forWrite: true });
  return foundIn(execution, row.entity, answer.data as Answered[], probes.length);
}

export function findByIds(execution: Execution, row: Row, ids: readonly unknown[], search: Search): Promise<Found[]> {
  if (ids.length === 0) return Promise.resolve([]);
  return findRows(execution, row, { ...search, where: [HAS_ID, ...(search.where ?? [])], server: { ids } });
}

/**
 * What the relation leads to from each holder, by the text of the holder's id.
 * With `only`, no other rows are looked at, however many there are.
 */
export async function findRelated(
  execution: Execution,
  relation: Relation,
  holders: readonly unknown[],
  { sight, only }: { readonly sight: Search['sight']; readonly only?: readonly unknown[] },
): Promise<Map<string, Found[]>> {
  if (holders.length === 0 || only?.length === 0) return new Map();
  const read = memoised(relation, `${sight} ${only !== undefined}`, () =>
    relatedRead(execution, relation, only !== undefined),
  );
  const answer = await execution.read(read, { sight, server: { ids: holders, only }, forWrite: true });
  return new Map(
    (answer.data as { id: unknown; related: Answered[] | Answered | null }[]).map(({ id, related }) => [
      idText(id),
      foundIn(execution, relation.target, related === null ? [] : [related].flat(), 0),
    ]),
  );
}

/**
 * The readable rows of several entities by their ids, in one round trip. The lists hang from the first row that is
 * asked for, so where that one is not there, nothing is found at all.
 */
export async function findSeveral(
  execution: Execution,
  wanted: ReadonlyMap<Entity, readonly unknown[]>,
): Promise<Map<Entity, Found[]>> {
  const entities = [...wanted.keys()];
  const lists = [...wanted.values()];
  const key = `several ${entities.map(({ name }) => name).join()}`;
  const read = memoised(entities[0] as Entity, key, () => severalRead(execution, entities));
  const server = { ...lists, ids: lists[0]?.slice(0, 1) };
  const [answered] = (await execution.read(read, { server, forWrite: true })).data as Record<string, Answered[]>[];
  return new Map(
    entities.map((entity, index) => [entity, foundIn(execution, entity, answered?.[`l${index}`] ?? [], 0)]),
  );
}

export function byId(found: readonly Found[]): Map<string, Found> {
  return new Map(found.map((each) => [idText(each.id), each]));
}

function relatedRead(execution: Execution, relation: Relation, narrowed: boolean): Read {
  const holder: Row = { entity: relation.entity };
  const row: Row = { entity: relation.target };
  const related: Read = {
    rows: { row, from: holder, steps: [relation] },
    shape: relation.many ? 'list' : 'one',
    filter: narrowed ? among(idOf(row), 'only') : undefined,
    sort: [],
    limit: relation.many ? oneTooMany(execution) : undefined,
    limitIsCeiling: true,
    output: identified(row, []),
  };
  const entries: Entry[] = [entry('id', idOf(holder)), { key: 'related', output: { kind: 'read', read: related } }];
  return listOf(execution, holder, [HAS_ID], { kind: 'object', row: holder, entries });
}

function severalRead(execution: Execution, entities: readonly Entity[]): Read {
  const entries = entities.map((entity, index): Entry => {
    const row: Row = { entity };
    const isWanted = checked('wanted', among(idOf(row), String(index)));
    return {
      key: `l${index}`,
      output: { kind: 'read', read: listOf(execution, row, [isWanted], identified(row, [])) },
    };
  });
  const first: Row = { entity: entities[0] as Entity };
  return listOf(execution, first, [HAS_ID], { kind: 'object', row: first, entries });
}

function listOf(execution: Execution, row: Row, where: readonly Probe[], output: ObjectOutput): Read {
  const filter = allOf(where.map((each) => each.of(row)));
  // Not the mapping's default order: rows are locked in this one.
  const sort = [{ value: idOf(row), descending: false, nullsFirst: false }];
  return { rows: { row, steps: [] }, shape: 'list', filter, sort, limit: oneTooMany(execution), output };
}

/** Enough to see that there are more rows than a request may write. */
function oneTooMany({ limits }: Execution): Constant {
  return { kind: 'constant', type: { kind: 'integer' }, value: limits.writes + 1 };
}

function identified(row: Row, probes: readonly Probe[]): ObjectOutput {
  const entries = [
    entry('id', idOf(row)),
    ...(row.entity.subclasses.length > 0 ? [entry('type', classOf(row))] : []),
    ...probes.map((probe, index) => entry(`p${index}`, probe.of(row))),
  ];
  return { kind: 'object', row, entries };
}

function entry(key: string, value: Expr): Entry {
  return { key, output: { kind: 'value', value } };
}

function foundIn({ schema, limits }: Execution, entity: Entity, rows: readonly Answered[], probes: number): Found[] {
  if (rows.length > limits.writes) throw limitExceeded('writes', limits);
  return rows.map((row) => ({
    entity: schema.model.entities.get(row.type as string) ?? entity,
    id: row.id,
    values: Array.from({ length: probes }, (_, index) => row[`p${index}`]),
  }));
}

function namesOf(probes: readonly Probe[]): string[] {
  return probes.map((probe) => probe.name);
}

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
