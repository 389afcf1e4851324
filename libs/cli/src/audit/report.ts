import type { FcOptions } from 'fatcoach';
import { type Allowed, allowedBy, auditEngine, type Engine, type EngineAudit, guardName } from '#engine';
import { AuditedDatabase } from './database.js';

export interface ExposedModule {
  readonly path: string | false;
  readonly guards: readonly string[];
  readonly instructionGuards: readonly string[];
  readonly onlyOperations: boolean;
  /** The optional routes that are on. */
  readonly routes: Readonly<Record<string, Allowed>>;
}

export interface Report extends EngineAudit {
  readonly module: ExposedModule;
  readonly database: { readonly state: 'checked' | 'skipped' | 'unreachable'; readonly reason?: string };
}

export async function reportOn(engine: Engine, usesDatabase: boolean): Promise<Report> {
  const database = new AuditedDatabase(engine.parts.orm);
  try {
    const reason = usesDatabase ? await database.open() : undefined;
    const state = !usesDatabase ? 'skipped' : reason === undefined ? 'checked' : 'unreachable';
    const audit = await auditEngine(engine, state === 'checked');
    return { module: describeModule(engine.parts.options), ...audit, database: { state, reason } };
  } finally {
    await database.close();
  }
}

function describeModule(options: FcOptions): ExposedModule {
  const { path = 'fc', guards = [], instructionGuards = [], onlyOperations = false } = options;
  const routes = Object.entries(gatesOf(options)).map(
    ([key, gate]) => [key, allowedBy(gate ?? false, {}, key.split('.').at(-1))] as const,
  );
  return {
    path,
    guards: guards.map(guardName),
    instructionGuards: instructionGuards.map(guardName),
    onlyOperations,
    routes: Object.fromEntries(routes.filter(([, allowed]) => allowed !== false)),
  };
}

/** Who may use each optional route, in the order of their names. */
function gatesOf(options: FcOptions): Record<string, FcOptions['explain']> {
  const { console, dryRun, explain, graphql, live, mcp, openapi } = options;
  return {
    console: Boolean(console),
    dryRun,
    explain,
    export: options.export,
    graphql: Boolean(graphql),
    live: Boolean(live),
    mcp: Boolean(mcp),
    'mcp.writes': typeof mcp === 'object' && mcp?.writes,
    openapi: Boolean(openapi),
  };
}
