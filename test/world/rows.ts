import type { FcOptions } from 'fatcoach';
import { startApp, type AppSetup, type TestApp } from '../support/index.js';
import { entities, marks, Note, Person, Tag, Team, type EntityName, type Rules } from './model.js';

export interface Row {
  id: number;
  [column: string]: unknown;
}

/** All the rows of a database. A reference holds an id; `links` pairs a person with a tag. */
export type World = Record<EntityName, Row[]> & { links: [person: number, tag: number][] };

export const STAFF: World = {
  Team: [
    { id: 1, name: 'core', rank: 2 },
    { id: 2, name: 'docs', rank: null },
    { id: 3, name: 'idle', rank: 1, open: false },
  ],
  Tag: [
    { id: 1, name: 'go', rank: 1 },
    { id: 2, name: 'sql', rank: 2 },
    { id: 3, name: 'spy', rank: 3, open: false },
  ],
  Person: [
    { id: 1, name: 'ada', rank: 3, salary: '100.50', born: '1990-01-31T23:30:00.000Z', active: true, team: 1 },
    { id: 2, name: 'bo', rank: 1, salary: '80.00', born: '1990-06-01T00:00:00.250Z', active: false, team: 1, boss: 1 },
    { id: 3, name: 'cy', rank: 1, salary: '60.25', active: true, team: 2, boss: 1 },
    { id: 4, name: '5%_\\', born: '2001-12-24T12:00:00.000Z', boss: 2 },
    { id: 5, rank: 2, salary: '900.00', active: true, team: 1, boss: 2, open: false },
  ],
  Note: [
    { id: 1, name: 'plan', rank: 5, person: 1 },
    { id: 2, name: 'draft', rank: 2, person: 1, open: false },
    { id: 3, name: 'plan', person: 2 },
    { id: 4, name: 'plot', rank: 9, person: 5 },
  ],
  links: [
    [1, 1],
    [1, 2],
    [2, 2],
    [2, 3],
    [5, 1],
  ],
};

type WorldOptions = FcOptions & { rules?: Rules; fetch?: 'batch' };

/** The staff, open to everyone but for `rules`. */
export function worldSetup({ rules, fetch, ...options }: WorldOptions = {}): AppSetup {
  return {
    entities,
    options: { access: true, marks: marks(rules, fetch), ...options },
    seed: (_, app) => load(app, STAFF),
  };
}

export function startWorld(options?: WorldOptions): Promise<TestApp> {
  return startApp(worldSetup(options));
}

export async function load(app: TestApp, world: World): Promise<void> {
  const { pivotEntity } = app.orm.getMetadata(Person).properties.tags;
  const [person, tag] = app.orm.getMetadata(pivotEntity).props.map((property) => property.name) as [string, string];
  const dated = (row: Row) => (row.born ? { ...row, born: new Date(row.born as string) } : row);
  const filled = (rows: Row[]) => rows.map((row) => ({ open: true, ...dated(row) }));
  const tables: [typeof pivotEntity, object[]][] = [
    [Team, filled(world.Team)],
    [Tag, filled(world.Tag)],
    [Person, filled(world.Person)],
    [Note, filled(world.Note)],
    [pivotEntity, world.links.map((link) => ({ [person]: link[0], [tag]: link[1] }))],
  ];
  await app.em().transactional(async (em) => {
    for (const [entity] of tables.toReversed()) await em.nativeDelete(entity, {});
    for (const [entity, rows] of tables) if (rows.length > 0) await em.insertMany(entity, rows);
  });
  app.takeSql();
}

export function ids(rows: { '@id': unknown }[]): unknown[] {
  return rows.map((row) => row['@id']);
}
