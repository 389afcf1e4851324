import type { Constant, Entity, Entry, Expr, ObjectOutput, Read, Relation, Row } from '#checker';
import { limitExceeded } from '#language';
import type { LookupOptions } from '../../request/state.js';
import { largeColumns } from '../../schema/sizes.js';
import type { WriteContext } from '../context.js';
import { idText } from '../keys.js';
import { memoize } from '../memoize.js';
import { allOf, among, checked, classOf, HAS_ID, idOf, type Term } from './terms.js';

/** A stored row, by its own class. */
export interface Found {
  readonly entity: Entity;
  readonly id: unknown;
  /** One for each selected term. */
  readonly values: readonly unknown[];
  /** Set where it is found in order to be changed, and has columns that may be large. */
  readonly size?: RowSize;
}

/** About the bytes that loading a row takes, and those of its lazy fields. */
export interface RowSize {
  readonly eager: number;
  readonly lazy: number;
}

export interface Search extends Pick<
  LookupOptions,
  'lock' | 'server' | 'created' | 'updated' | 'newLinks' | 'latest' | 'old' | 'readsValues'
> {
  readonly visibility: NonNullable<LookupOptions['visibility']>;
  readonly where?: readonly Term[];
  readonly select?: readonly Term[];
}

/**
 * For a look-up that only finds rows, which may then be locked. Reading the latest rows takes a shared lock where the
 * snapshot may be old, and two requests that each held one would deadlock on the next.
 */
export const CANDIDATES = { latest: false } as const;

const BYTES_PER_PLANNED_ROW = 2_000;

/** `id` and `type`, then each selected term under `p` and its index. */
type LookedUpRow = Readonly<Record<string, unknown>>;

/** The variable that an entity's look-ups range over, where no expression of the statement needs its own. */
export function rowOf(entity: Entity): Row {
  return memoize(entity, 'row', () => ({ entity }));
}

/** The rows that meet every condition, in key order. Every decision of a write rests on a look-up here. */
export async function findRows(context: WriteContext, row: Row, search: Search): Promise<Found[]> {
  const { where = [], select: terms = [], ...options } = search;
  const key = [
    context.limits.writes,
    options.visibility,
    options.lock,
    ...namesOf(where),
    '/',
    ...namesOf(terms),
  ].join();
  const read = memoize(row, key, () =>
    listOf(context, row, where, identified(row, terms, options.lock && sizeEntries(context, row))),
  );
  const answer = await context.read(read, { ...options, forWrite: true });
  const rows = answer.data as LookedUpRow[];
  await context.hold(rows.length * BYTES_PER_PLANNED_ROW);
  return foundIn(context, row.entity, rows, terms.length);
}

export function findByIds(context: WriteContext, row: Row, ids: readonly unknown[], search: Search): Promise<Found[]> {
  if (ids.length === 0) return Promise.resolve([]);
  return findRows(context, row, { ...search, where: [HAS_ID, ...(search.where ?? [])], server: { ids } });
}

/**
 * What the relation leads to from each holder, by the text of the holder's id.
 * With `only`, no other rows are looked at, however many there are.
 */
export async function findRelated(
  context: WriteContext,
  relation: Relation,
  holders: readonly unknown[],
  { visibility, only }: { readonly visibility: Search['visibility']; readonly only?: readonly unknown[] },
): Promise<Map<string, Found[]>> {
  if (holders.length === 0 || only?.length === 0) return new Map();
  const read = memoize(relation, `${context.limits.writes} ${visibility} ${only !== undefined}`, () =>
    relatedRead(context, relation, only !== undefined),
  );
  const answer = await context.read(read, { visibility, server: { ids: holders, only }, forWrite: true });
  const rows = answer.data as { id: unknown; related: LookedUpRow[] | LookedUpRow | null }[];
  await context.hold(
    rows.reduce((sum, { related }) => sum + (Array.isArray(related) ? related.length : 1), 0) * BYTES_PER_PLANNED_ROW,
  );
  return new Map(
    rows.map(({ id, related }) => [
      idText(id),
      foundIn(context, relation.target, related === null ? [] : [related].flat(), 0),
    ]),
  );
}

/**
 * The readable rows of several entities by their ids, in one round trip. The lists are nested under the first wanted
 * row, so if that row is missing, nothing is found.
 */
export async function findSeveral(
  context: WriteContext,
  wanted: ReadonlyMap<Entity, readonly unknown[]>,
): Promise<Map<Entity, Found[]>> {
  const entities = [...wanted.keys()];
  const lists = [...wanted.values()];
  const key = `several ${context.limits.writes} ${entities.map(({ name }) => name).join()}`;
  const read = memoize(entities[0] as Entity, key, () => severalRead(context, entities));
  const server = { ...lists, ids: lists[0]?.slice(0, 1) };
  const [answered] = (await context.read(read, { server, forWrite: true, ...CANDIDATES })).data as Record<
    string,
    LookedUpRow[]
  >[];
  return new Map(entities.map((entity, index) => [entity, foundIn(context, entity, answered?.[`l${index}`] ?? [], 0)]));
}

export function byId(found: readonly Found[]): Map<string, Found> {
  return new Map(found.map((each) => [idText(each.id), each]));
}

function relatedRead(context: WriteContext, relation: Relation, narrowed: boolean): Read {
  const holder: Row = { entity: relation.entity };
  const row: Row = { entity: relation.target };
  const related: Read = {
    rows: { row, from: holder, steps: [relation] },
    shape: relation.many ? 'list' : 'one',
    filter: narrowed ? among(idOf(row), 'only') : undefined,
    sort: [],
    limit: relation.many ? oneTooMany(context) : undefined,
    limitIsCeiling: true,
    output: identified(row, [], relation.role === 'owned' ? sizeEntries(context, row) : []),
  };
  const entries: Entry[] = [entry('id', idOf(holder)), { key: 'related', output: { kind: 'read', read: related } }];
  return listOf(context, holder, [HAS_ID], { kind: 'object', row: holder, entries });
}

function severalRead(context: WriteContext, entities: readonly Entity[]): Read {
  const entries = entities.map((entity, index): Entry => {
    const row: Row = { entity };
    const isWanted = checked('wanted', among(idOf(row), String(index)));
    return {
      key: `l${index}`,
      output: { kind: 'read', read: listOf(context, row, [isWanted], identified(row, [])) },
    };
  });
  const first: Row = { entity: entities[0] as Entity };
  return listOf(context, first, [HAS_ID], { kind: 'object', row: first, entries });
}

function listOf(context: WriteContext, row: Row, where: readonly Term[], output: ObjectOutput): Read {
  const filter = allOf(where.map((each) => each.of(row)));
  // Not the mapping's default order: rows are locked in this one.
  const sort = [{ value: idOf(row), descending: false, nullsFirst: false }];
  return { rows: { row, steps: [] }, shape: 'list', filter, sort, limit: oneTooMany(context), output };
}

/** Enough to see that there are more rows than a request may write. */
function oneTooMany({ limits }: WriteContext): Constant {
  return { kind: 'constant', type: { kind: 'integer' }, value: limits.writes + 1 };
}

function sizeEntries({ schema }: WriteContext, row: Row): Entry[] {
  const kinds = new Set(largeColumns(schema, row.entity).map(({ lazy }) => lazy));
  return Array.from(kinds, (lazy) =>
    entry(lazy ? 'lazy' : 'eager', { kind: 'size', type: { kind: 'float' }, row, lazy }),
  );
}

function identified(row: Row, terms: readonly Term[], more: readonly Entry[] = []): ObjectOutput {
  const entries = [
    entry('id', idOf(row)),
    ...(row.entity.subclasses.length > 0 ? [entry('type', classOf(row))] : []),
    ...terms.map((term, index) => entry(`p${index}`, term.of(row), term.whole)),
    ...more,
  ];
  return { kind: 'object', row, entries };
}

function entry(key: string, value: Expr, whole?: boolean): Entry {
  return { key, output: { kind: 'value', value, whole } };
}

function foundIn(
  { schema, limits }: WriteContext,
  entity: Entity,
  rows: readonly LookedUpRow[],
  terms: number,
): Found[] {
  if (rows.length > limits.writes) throw limitExceeded('writes', limits);
  return rows.map((row) => ({
    entity: schema.model.entities.get(row.type as string) ?? entity,
    id: row.id,
    values: Array.from({ length: terms }, (_, index) => row[`p${index}`]),
    size: 'eager' in row || 'lazy' in row ? { eager: Number(row.eager ?? 0), lazy: Number(row.lazy ?? 0) } : undefined,
  }));
}

function namesOf(terms: readonly Term[]): string[] {
  return terms.map((term) => term.name);
}
