import type { FcOptions } from 'fatcoach';
import { type Allowed, allowedBy, auditEngine, type Engine, type EngineAudit, guardName } from '#engine';
import { AuditedDatabase } from './database.js';

/** The options that open a route, or say who may use it. */
const ROUTE_OPTIONS = ['console', 'dryRun', 'explain', 'export', 'graphql', 'live', 'mcp', 'rest'];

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
  const routes = ROUTE_OPTIONS.map((name) => [name, gateOf(name, Reflect.get(options, name))] as const);
  return {
    path,
    guards: guards.map(guardName),
    instructionGuards: instructionGuards.map(guardName),
    onlyOperations,
    routes: Object.fromEntries(routes.filter(([, allowed]) => allowed !== false)),
  };
}

/** An option is a gate, or an object that may have one. */
function gateOf(name: string, option: unknown): Allowed {
  if (typeof option === 'function') return allowedBy(option as () => unknown, {}, name);
  return typeof option === 'object' && option && 'access' in option ? gateOf(name, option.access) : Boolean(option);
}
