import type { Json } from '../support/index.js';
import type { Served } from './mapping.js';
import { allLinks, isMany, type EntitySpec, type LinkSpec } from './model.js';
import { idOf, type Pair, type Row, type World } from './rows.js';

/* Rows go in and out as plain SQL, so that nothing under test stands between a world and its tables. */

type Columns = Record<string, unknown>;

const metaOf = ({ app, schemas }: Served, entity: EntitySpec): Json => app.orm.getMetadata(schemas[entity.name]);
const zip = (names: string[], id: unknown) =>
  Object.fromEntries(names.map((name, index) => [name, [id].flat()[index] ?? null]));
const literal = (value: unknown) => (typeof value === 'string' ? `'${value}'` : String(value));

function columnsOf(served: Served, entity: EntitySpec, row: Row): Columns {
  const { properties, primaryKeys } = metaOf(served, entity);
  const { n, name, rank, open, shown, mine, gone, site, kind, pay, box } = row;
  const reference = (key: string, target: EntitySpec, to: number | null) =>
    zip(properties[key].fieldNames, to && idOf(target, to));
  const stored = box?.type === 'bag' ? { type: box.type, top: box.top } : box;
  return Object.assign(
    { n, name, rank, open, shown, mine, gone, site },
    zip(
      primaryKeys.flatMap((key: string) => properties[key].fieldNames),
      idOf(entity, n),
    ),
    entity.owner && reference('owner', entity.owner, row.owner!),
    entity.pay && { kind, pay },
    entity.box &&
      (entity.box.storage === 'inline'
        ? { box_top: box?.top ?? null, box_deep: box?.deep ?? null }
        : { box: stored && JSON.stringify(stored) }),
    ...entity.links.filter((link) => !isMany(link)).map((link) => reference(link.name, link.to, row.refs[link.name]!)),
  );
}

function pairColumns(served: Served, link: LinkSpec, { near, far, score, shown }: Pair): Columns {
  const { joinColumns, inverseJoinColumns } = metaOf(served, link.from).properties[link.name];
  return {
    ...zip(joinColumns, idOf(link.from, near)),
    ...zip(inverseJoinColumns, idOf(link.to, far)),
    ...(link.kind === 'pivot' && { score, shown }),
    // Stored places are far from those that the database generates.
    ...(link.kind === 'ordered' && { place: 100_000 + near * 10 + far }),
  };
}

const pivotTable = (served: Served, link: LinkSpec): string =>
  served.app.orm.getMetadata(metaOf(served, link.from).properties[link.name].pivotEntity).tableName;

export async function load(served: Served, world: World): Promise<void> {
  const { model, app } = served;
  const tables: [string, Columns[]][] = [
    ...model.entities.map((entity): [string, Columns[]] => [
      metaOf(served, entity).tableName,
      world.rows[entity.name]!.map((row) => columnsOf(served, entity, row)),
    ]),
    ...allLinks(model)
      .filter(isMany)
      .map((link): [string, Columns[]] => [
        pivotTable(served, link),
        world.pairs[link.name]!.map((pair) => pairColumns(served, link, pair)),
      ]),
  ];
  const inserts = tables
    .filter(([, rows]) => rows.length > 0)
    .map(
      ([table, rows]) =>
        `insert into "${table}" ("${Object.keys(rows[0]!).join('", "')}") values ${rows.map((row) => `(${Object.values(row).map(literal)})`)}`,
    );
  await app.sql(
    ['begin', ...tables.toReversed().map(([table]) => `delete from "${table}"`), ...inserts, 'commit'].join(';'),
  );
  app.takeSql();
}

/** The stored rows of an entity, with references and embeddables as in a world. A new row has no `n`. */
export async function storedRows(served: Served, entity: EntitySpec, world: World): Promise<Row[]> {
  const { tableName, properties } = metaOf(served, entity);
  return (await served.app.sql<Json>(`select * from "${tableName}"`)).map((stored) => {
    const numberOf = (key: string, target: EntitySpec) =>
      numberIn(
        world,
        target,
        properties[key].fieldNames.map((name: string) => stored[name]),
      );
    const inJson = typeof stored.box === 'string' ? JSON.parse(stored.box) : stored.box;
    const box =
      entity.box?.storage === 'inline'
        ? { top: stored.box_top, deep: stored.box_deep }
        : inJson && { top: null, deep: null, ...inJson };
    const flags = Object.fromEntries(['open', 'shown', 'mine', 'gone'].map((name) => [name, Boolean(stored[name])]));
    const refs = entity.links.filter((link) => !isMany(link)).map((link) => [link.name, numberOf(link.name, link.to)]);
    const { n, kind, name, rank, pay = null, site } = stored;
    const owner = entity.owner && numberOf('owner', entity.owner);
    return { n, kind, name, rank, pay, site, ...flags, box: box ?? null, owner, refs: Object.fromEntries(refs) } as Row;
  });
}

export async function storedPairs(served: Served, link: LinkSpec, world: World): Promise<Pick<Pair, 'near' | 'far'>[]> {
  const { joinColumns, inverseJoinColumns } = metaOf(served, link.from).properties[link.name];
  return (await served.app.sql<Json>(`select * from "${pivotTable(served, link)}"`)).map((stored) => ({
    near: numberIn(
      world,
      link.from,
      joinColumns.map((name: string) => stored[name]),
    )!,
    far: numberIn(
      world,
      link.to,
      inverseJoinColumns.map((name: string) => stored[name]),
    )!,
  }));
}

/** Zero for a key that no row of the world has, which is that of a new row. */
export function numberIn(world: World, entity: EntitySpec, key: unknown): number | null {
  if ([key].flat().includes(null)) return null;
  return world.rows[entity.name]!.find(({ n }) => String(idOf(entity, n)) === String(key))?.n ?? 0;
}

/** Every column of every table, by table and row. */
export async function allColumns(served: Served): Promise<Record<string, unknown>> {
  const { model, app } = served;
  const columns: Columns = {};
  for (const entity of model.entities) {
    for (const row of await app.sql<Json>(`select * from "${metaOf(served, entity).tableName}"`))
      for (const [name, value] of Object.entries(row)) columns[`${entity.name} ${row.n} ${name}`] = value;
  }
  for (const link of allLinks(model).filter(isMany))
    columns[link.name] = (await app.sql(`select * from "${pivotTable(served, link)}"`))
      .map((row) => JSON.stringify(row))
      .sort();
  return columns;
}
