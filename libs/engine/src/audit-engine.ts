import type { SqlEntityManager } from '@mikro-orm/sql';
import { print } from '#language';
import { type ExposedEntity, exposedModel, sortedByKey } from './audit/exposed-model.js';
import { type Finding, markedEntities } from './audit/finding.js';
import { type Allowed, allowedBy } from './audit/requirements.js';
import type { Engine } from './engine.js';
import { catalogQuery } from './inspect/catalog-query.js';
import { checkServer } from './inspect/server-check.js';
import { checkTables, type TableFault } from './inspect/table-check.js';
import type { CodeOperation } from './pipeline/logic/app-logic.js';
import type { TextOperation } from './pipeline/parse.js';

export interface AuditFinding extends Finding {
  /** Only `model` needs no database. */
  readonly kind: 'model' | 'server' | TableFault['kind'];
}

export interface ExposedOperation {
  readonly access: Allowed;
  readonly writes: boolean;
  /** Absent for one in code. Its filters and selections may be all that keeps a caller from the rest. */
  readonly text?: string;
}

export interface EngineAudit {
  readonly entities: Readonly<Record<string, ExposedEntity>>;
  /** Those that the database defines. */
  readonly runtimeEntities: Readonly<Record<string, ExposedEntity>>;
  readonly operations: Readonly<Record<string, ExposedOperation>>;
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
    operations: sortedByKey(operations.map(([name, operation]) => [name, exposedOperation(operation)])),
    findings: [...sorted(modelFindings(engine)), ...sorted(ofDatabase)],
  };
}

function exposedOperation(operation: TextOperation | CodeOperation): ExposedOperation {
  const access = allowedBy(operation.access ?? false);
  if ('run' in operation) return { access, writes: !operation.readOnly };
  return { access, writes: operation.script.writes, text: print(operation.script).replaceAll(';\n', '; ') };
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
