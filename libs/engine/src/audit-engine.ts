import type { SqlEntityManager } from '@mikro-orm/sql';
import { type ExposedEntity, exposedModel, sortedByKey } from './audit/exposed-model.js';
import { type Finding, markedEntities } from './audit/finding.js';
import { type Allowed, allowedBy } from './audit/requirements.js';
import type { Engine } from './engine.js';
import { catalogQuery } from './inspect/catalog-query.js';
import { checkServer } from './inspect/server-check.js';
import { checkTables, type TableFault } from './inspect/table-check.js';

export interface AuditFinding extends Finding {
  /** Only `model` needs no database. */
  readonly kind: 'model' | 'server' | TableFault['kind'];
}

export interface EngineAudit {
  readonly entities: Readonly<Record<string, ExposedEntity>>;
  /** Those that the database defines. */
  readonly runtimeEntities: Readonly<Record<string, ExposedEntity>>;
  /** Who may call each operation. */
  readonly operations: Readonly<Record<string, Allowed>>;
  readonly findings: readonly AuditFinding[];
}

/** What the engine exposes, and what is probably wrong. Of the database it reads only the catalog and the stored model. */
export async function auditEngine(engine: Engine, usesDatabase: boolean): Promise<EngineAudit> {
  const em = engine.parts.orm.em as SqlEntityManager;
  // Before the database has been asked, so that it is the same with and without one.
  const entities = exposedModel(engine.parts.served, em);
  const ofDatabase = usesDatabase ? await databaseFindings(engine, em) : [];

  const { served, logic } = engine.parts;
  const current = usesDatabase && engine.models ? Object.entries(exposedModel(served, em)) : [];
  const operations = [...served.scripts.operations, ...logic.operations];
  return {
    entities,
    runtimeEntities: Object.fromEntries(current.filter(([name]) => !Object.hasOwn(entities, name))),
    operations: sortedByKey(operations.map(([name, { access = false }]) => [name, allowedBy(access)])),
    findings: [...sorted(modelFindings(engine)), ...sorted(ofDatabase)],
  };
}

function modelFindings({ findings, closedMasters }: Engine): AuditFinding[] {
  const message = 'it has no rule, so it is closed to every caller.';
  return [...findings, ...closedMasters.map((place) => ({ place, message }))].map((each) => ({
    kind: 'model',
    ...each,
  }));
}

async function databaseFindings(engine: Engine, em: SqlEntityManager): Promise<AuditFinding[]> {
  await engine.models?.live.refresh();
  const { schema, database } = engine.parts.served;
  const facts = await database.catalog.server(catalogQuery(em));
  const ofServer = [...facts.refusals, ...checkServer({ ...facts, refusals: [] }, schema)];
  return [
    ...ofServer.map((message) => ({ kind: 'server', place: facts.product, message }) as const),
    ...(await checkTables(em, database, schema, markedEntities(schema))),
  ];
}

function sorted(findings: readonly AuditFinding[]): AuditFinding[] {
  return Object.values(sortedByKey(findings.map((each) => [`${each.kind} ${each.place} ${each.message}`, each])));
}
