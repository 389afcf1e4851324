import {
  ChangeSetType,
  type Collection,
  type Configuration,
  type EntityMetadata,
  EntitySchema,
  MikroORM,
  raw,
  RequestContext,
  Utils,
} from '@mikro-orm/core';
import { type AbstractSqlConnection, type AbstractSqlDriver, Kysely, type SqlEntityManager } from '@mikro-orm/sql';
import { currentManager, flushBeforeReading, unmanagedQueryBuilder } from './entity-manager.js';
import { aroundEachQuery } from './kysely.js';
import { hasMethods, KYSELY, type Library, ORM, verify } from './libraries.js';
import { compileOrmCondition, ROW_ALIAS } from './orm-condition.js';
import { internalsOf } from './orm-connection.js';
import { discover, register, unregister } from './orm-discovery.js';
import { compileFilterCondition, filterCondition, isStrict } from './orm-filters.js';
import { declaredTables, difference } from './orm-schema.js';
import { FragmentPlaceholders } from './query-builder.js';
import { keepingStoredValues } from './stored-values.js';
import { depthOf } from './transaction-end.js';
import { aroundStatements, cancelOrphanRemovals, limitExtraUpdates, removeUnloaded } from './unit-of-work.js';
import { raisingVersions } from './version-updates.js';

interface Probe {
  id: number;
  code: string;
  until?: Date;
  /** Bytes, as the driver gives a `bit` column. */
  open?: boolean | Buffer;
  ratio?: number;
  parent: Probe | null;
  children: Collection<Probe>;
  links: Collection<Probe>;
}

/** An ORM with the app's driver and one entity of ours. It never connects, and shares nothing with the app's. */
interface Scratch {
  readonly orm: MikroORM;
  readonly em: SqlEntityManager;
  readonly meta: EntityMetadata;
  readonly connection: AbstractSqlConnection;
  /** A row as if it had been loaded. */
  stored(id: number, parent?: number): Probe;
}

type Check = readonly [Library, problem: string, holds: (scratch: Scratch) => boolean | Promise<boolean>];

const CHECKS: readonly Check[] = [
  [ORM, "the current request's manager cannot be found", findsCurrentManager],
  [ORM, "an entity's filters cannot be read", readsFilters],
  [ORM, 'its QueryBuilder does not pass SQL fragments on', keepsFragments],
  [
    ORM,
    'pending changes cannot be flushed before a read',
    ({ em, meta }) => flushBeforeReading(em, meta.class).then(() => true),
  ],
  [ORM, 'the removal of orphans cannot be cancelled', keepsOrphans],
  [ORM, 'an unchanged entity cannot be made to flush', writesUnchangedRow],
  [ORM, 'updates of unique properties cannot be kept in one batch', batchesUniqueUpdates],
  [ORM, 'the statements of a flush cannot be told apart', showsStatements],
  [ORM, 'a savepoint does not show its depth', showsDepth],
  [ORM, 'a link cannot be removed without loading its collection', removesUnloadedLink],
  [ORM, 'odd stored values cannot be kept through a flush', keepsStoredValues],
  [ORM, 'a connection does not show its log, hooks and session context', showsConnectionInternals],
  [ORM, 'the statements of a transaction cannot be stopped', sendsThroughTransaction],
  [KYSELY, 'a client does not show its connections', () => hasMethods(Kysely.prototype, 'getExecutor')],
];

const RUNTIME_CHECK: Check = [ORM, 'tables cannot be made for run-time entities', makesRuntimeTable];

export const SELF_CHECK_CONTEXT = 'fatcoach-self-check';

export interface SelfCheckOptions {
  /** Checks the database's client library. */
  readonly checkClient?: (connection: AbstractSqlConnection) => Promise<void>;
  readonly runtimeModels: boolean;
}

/** Tries out each internal that this folder uses, and throws if one has changed. */
export async function checkLibraries(
  config: Configuration,
  { checkClient, runtimeModels }: SelfCheckOptions,
): Promise<void> {
  const schema = probeSchema();
  const orm = new MikroORM({
    driver: config.get('driver'),
    entities: [schema],
    dbName: 'fatcoach_self_check',
    contextName: SELF_CHECK_CONTEXT,
    ensureDatabase: false,
    debug: false,
    // The ORM keeps this one setting for the whole process.
    colors: config.get('colors'),
  });
  const connection = orm.driver.getConnection('write') as AbstractSqlConnection;
  await checkClient?.(connection);
  connection.ensureConnection = () => Promise.resolve();

  for (const [library, problem, holds] of runtimeModels ? [...CHECKS, RUNTIME_CHECK] : CHECKS) {
    const em = orm.em.fork() as SqlEntityManager;
    const stored = (id: number, parent?: number): Probe => em.merge(schema, { id, code: `code ${id}`, parent });
    await verify(library, problem, () => holds({ orm, em, meta: orm.getMetadata(schema), connection, stored }));
  }
}

function probeSchema(): EntitySchema<Probe> {
  const schema: EntitySchema<Probe> = new EntitySchema<Probe>({
    name: 'FcProbe',
    properties: {
      id: { type: 'integer', primary: true },
      code: { type: 'string', unique: true },
      until: { type: 'datetime', nullable: true },
      open: { type: 'boolean', nullable: true },
      ratio: { type: 'number', nullable: true },
      parent: { kind: 'm:1', entity: () => schema, nullable: true },
      children: { kind: '1:m', entity: () => schema, mappedBy: 'parent', orphanRemoval: true },
      links: { kind: 'm:n', entity: () => schema },
    },
    filters: { code: { name: 'code', default: true, strict: true, cond: ({ code }) => ({ code: code as string }) } },
  });
  return schema;
}

function findsCurrentManager({ orm: { em } }: Scratch): boolean {
  return currentManager(em) === em && RequestContext.create(em, () => currentManager(em) !== em);
}

async function readsFilters({ em, meta }: Scratch): Promise<boolean> {
  em.setFilterParams('code', { code: 'own' });
  const where = (await filterCondition(em, meta.class)) ?? {};
  const plain = compileOrmCondition(em, meta, where);
  const { condition: joined } = await compileFilterCondition(
    em,
    meta,
    { parent: { code: 'other' } },
    { selectsKeys: false },
  );
  return (
    isStrict(where) &&
    !plain.selectsKeys &&
    plain.parts[0] === `${em.getPlatform().quoteIdentifier(`${ROW_ALIAS}.code`)} = ` &&
    joined.selectsKeys &&
    String([plain.values, joined.values]) === 'own,own,other'
  );
}

function keepsFragments({ em, meta }: Scratch): boolean {
  const fragments = new FragmentPlaceholders();
  const builder = em.createQueryBuilder<object>(meta.class).select(raw(fragments.add('a')));
  builder.where(fragments.add('b = ?')).limit(fragments.addCount('c'));
  return /^select a from .* where \(?b = \?\)? limit c$/.test(fragments.fill(builder.getFormattedQuery()));
}

function changesIn(em: SqlEntityManager): { type: ChangeSetType; payload: object }[] {
  em.getUnitOfWork().computeChangeSets();
  return em.getUnitOfWork().getChangeSets();
}

function keepsOrphans({ em, stored }: Scratch): boolean {
  const parent = stored(1);
  removeUnloaded(parent.children, [stored(2, 1)]);
  const scheduled = em.getUnitOfWork().getOrphanRemoveStack().size;
  cancelOrphanRemovals(em);
  return scheduled === 1 && changesIn(em).every(({ type }) => type === ChangeSetType.UPDATE);
}

function writesUnchangedRow({ em, stored }: Scratch): Promise<boolean> {
  return raisingVersions(em, [stored(1)], () =>
    Promise.resolve(String(changesIn(em).map(({ payload }) => Object.keys(payload).length)) === '0'),
  );
}

async function showsStatements({ em, stored }: Scratch): Promise<boolean> {
  let seen = 0;
  stored(1).ratio = 1;
  aroundStatements(em, (changeSets) => Promise.resolve(void (seen += changeSets.length)));
  em.setTransactionContext({});
  await em.flush();
  return seen === 1;
}

async function showsDepth({ connection }: Scratch): Promise<boolean> {
  const transaction = (): object => ({ savepoint: () => ({ execute: () => Promise.resolve(transaction()) }) });
  const savepoint = await connection.begin({ ctx: transaction() as never });
  return depthOf(await connection.begin({ ctx: savepoint })) === 2;
}

function batchesUniqueUpdates({ em, stored }: Scratch): boolean {
  for (const id of [1, 2]) stored(id).code = `new code ${id}`;
  let asked = 0;
  limitExtraUpdates(em, () => ++asked < 0);
  return changesIn(em).filter(({ payload }) => 'code' in payload).length === 2 && asked === 2;
}

function removesUnloadedLink({ stored }: Scratch): boolean {
  const [{ links }, target] = [stored(1), stored(2)];
  removeUnloaded(links, [target]);
  return links.isDirty() && links.length === 0 && links.getSnapshot()?.[0] === target;
}

function keepsStoredValues({ em, meta }: Scratch): Promise<boolean> {
  const text = String.raw`a long text's \ `.repeat(10);
  const quoted = em.getPlatform().quoteValue(text);
  return keepingStoredValues(em, () => {
    const row = em.map<Probe>(meta.class, { id: 1, code: 'a', until: 'infinity', open: Buffer.of(0), ratio: NaN });
    const literal = em.getPlatform().formatQuery('?', [Utils.copy(row.until)]);
    const pastesAlike = em.getPlatform().quoteValue(text) === quoted;
    return Promise.resolve(pastesAlike && literal === "'infinity'" && row.open === false && changesIn(em).length === 0);
  });
}

function showsConnectionInternals({ connection }: Scratch): boolean {
  const internals = internalsOf(connection);
  return hasMethods(internals, 'logQuery', 'applySessionContext') && typeof internals.options === 'object';
}

async function sendsThroughTransaction({ orm, meta }: Scratch): Promise<boolean> {
  let checked = false;
  const transaction = { executeQuery: () => Promise.resolve({ rows: [] }) };
  aroundEachQuery(transaction, () => (checked = true));
  await unmanagedQueryBuilder<object>(orm.driver as AbstractSqlDriver, meta.class, transaction)
    .select('*')
    .execute();
  return checked;
}

function makesRuntimeTable({ orm }: Scratch): boolean {
  const properties = { id: { type: 'integer', primary: true } } as const;
  const schema = new EntitySchema({ name: 'FcRuntimeProbe', tableName: 'fc_runtime_probe', properties });
  const { own } = discover([schema], [], orm.config);
  register(orm, own);
  unregister(orm, own);
  return difference(orm, declaredTables(orm, []), declaredTables(orm, own)).some((sql) =>
    sql.startsWith('create table'),
  );
}
