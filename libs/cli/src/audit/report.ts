import type { FcOptions } from 'fatcoach';
import { type Allowed, allowedBy, auditEngine, type Engine, type EngineAudit, guardName, sourcesOf } from '#engine';
import { AuditedDatabase } from './database.js';

export interface ExposedModule {
  readonly path: string | false;
  /** The app's global ones, and then the module's own. */
  readonly guards: readonly string[];
  readonly instructionGuards: readonly string[];
  readonly onlyOperations: boolean;
  /** The optional routes that are on. */
  readonly routes: Readonly<Record<string, Allowed>>;
  /** The other options that decide what a caller gets. */
  readonly settings: Readonly<Record<string, string>>;
}

export interface Report extends EngineAudit {
  readonly module: ExposedModule;
  readonly database: { readonly state: 'checked' | 'skipped' | 'unreachable'; readonly reason?: string };
}

export async function reportOn(
  engine: Engine,
  usesDatabase: boolean,
  globalGuards: readonly unknown[] = [],
): Promise<Report> {
  const database = new AuditedDatabase(engine.parts.orm);
  try {
    const reason = usesDatabase ? await database.open() : undefined;
    const state = !usesDatabase ? 'skipped' : reason === undefined ? 'checked' : 'unreachable';
    const audit = await auditEngine(engine, state === 'checked');
    return { module: describeModule(engine.parts.options, globalGuards), ...audit, database: { state, reason } };
  } finally {
    await database.close();
  }
}

function describeModule(options: FcOptions, globalGuards: readonly unknown[]): ExposedModule {
  const { path = 'fc', guards = [], instructionGuards = [], onlyOperations = false } = options;
  const routes = Object.entries(gatesOf(options)).map(
    ([key, gate]) => [key, allowedBy(gate ?? false, {}, key.split('.').at(-1))] as const,
  );
  return {
    path,
    guards: [...globalGuards, ...guards].map(guardName),
    instructionGuards: instructionGuards.map(guardName),
    onlyOperations,
    routes: Object.fromEntries(routes.filter(([, allowed]) => allowed !== false)),
    settings: sourcesOf(settingsOf(options)),
  };
}

function settingsOf(options: FcOptions): Record<string, unknown> {
  const { console, context, filtersMayLeave, functions = {}, idempotency, openapi, runtimeModels } = options;
  const given = <T extends object>(option: T | boolean | undefined): Partial<T> =>
    typeof option === 'object' ? { ...option } : {};
  return {
    // Only their names, since the snapshot is committed.
    'console.users': given(console).users?.map(({ name }) => name),
    context,
    filtersMayLeave,
    ...Object.fromEntries(Object.entries(functions).map(([name, { sql }]) => [`functions.${name}`, sql])),
    'idempotency.caller': given(idempotency).caller,
    'idempotency.tenant': given(idempotency).tenant,
    'openapi.swaggerContext': given(openapi).swaggerContext,
    runtimeModels: runtimeModels ? true : undefined,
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
