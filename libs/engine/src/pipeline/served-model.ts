import type { Limits } from '#language';
import { Guards } from '../access/guards.js';
import { OrmFilters } from '../access/orm-filters.js';
import { Policy } from '../access/policy.js';
import { RuleChecker } from '../access/rule-checker.js';
import { ruleFaults } from '../access/rule-faults.js';
import { PlanCache } from '../cache/plan-cache.js';
import type { Database } from '../databases/database.js';
import { databaseOf } from '../databases/index.js';
import type { Domains } from '../inspect/domains.js';
import type { CompilerContext } from '../read/compilation.js';
import { buildSchema, type Orm } from '../schema/build-schema.js';
import { FilteredReferences } from '../schema/filtered-references.js';
import type { EngineOptions } from './options.js';
import { Scripts } from './parse.js';

/** Everything that is made from one model, caches included. A request uses one of these from start to end. */
export interface ServedModel extends CompilerContext {
  readonly database: Database;
  readonly scripts: Scripts;
  readonly guards: Guards;
  readonly plans: PlanCache;
}

/** Throws a `ModelError` with every fault of the model, its rules and the operations. */
export function buildServedModel(orm: Orm, options: EngineOptions, limits: Limits, domains?: Domains): ServedModel {
  const { config } = orm.em;
  const scripts = new Scripts();
  const database = databaseOf(orm.em.getPlatform());
  const columnTypes = { ...database, underlyingType: domains?.underlyingType.bind(domains) };
  const schema = buildSchema(orm, columnTypes, {
    marks: options.marks,
    functions: options.functions,
    moreFaults: (draft) => [
      ...ruleFaults(draft, new Policy(draft, options.access)),
      ...scripts.register(options.operations ?? {}, draft.model, limits),
    ],
  });
  return {
    schema,
    scripts,
    database,
    dialect: database.dialect,
    policy: new Policy(schema, options.access, options.warn),
    ruleChecker: new RuleChecker(schema),
    ormFilters: new OrmFilters(options.filtersMayLeave),
    filteredReferences: new FilteredReferences(
      schema,
      config.get('autoJoinRefsForFilters') && config.get('filtersOnRelations'),
    ),
    guards: new Guards(schema),
    plans: new PlanCache(),
  };
}
