import 'reflect-metadata';
import { ReflectMetadataProvider } from '@mikro-orm/decorators/legacy';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { DefaultLogger, MikroORM, type LogContext, type Options } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { Global, Module, type INestApplication, type ModuleMetadata, type Type } from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { FcModule, FcService, type FcOptions } from 'fatcoach';
import { afterTest } from './after-test.js';
import { createDatabase, type TestDatabase } from './database.js';
import { emptyTables } from './empty-tables.js';
import { contextFromHeader, requestsTo, type Requests } from './requests.js';

export type Platform = 'express' | 'fastify';

/** SQL, or a function. What the function leaves in `em` is flushed. */
export type Seed = string | ((em: SqlEntityManager, app: TestApp) => unknown);

export interface ServerSetup {
  readonly platform?: Platform;
  /** Runs before the app starts: the place for a global prefix, pipes or interceptors. */
  readonly configure?: (app: INestApplication) => unknown;
}

export interface AppSetup extends ServerSetup, Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  readonly entities: Options['entities'];
  /** `context` defaults to what `as(...)` sends. */
  readonly options?: FcOptions;
  readonly orm?: Partial<Options>;
  /** Where the request helpers find the routes, if not under `options.path`. */
  readonly base?: string;
  /** An existing database, which is given neither tables nor rows, and is not dropped. */
  readonly database?: TestDatabase;
  /** Makes the app's own database, if not of the driver under test. */
  readonly createDatabase?: () => TestDatabase | Promise<TestDatabase>;
  /** SQL that the tables depend on. */
  readonly beforeTables?: string;
  /** The first rows. */
  readonly seed?: Seed;
  /** Makes `useApp` call `reset` before each test. */
  readonly resetEach?: boolean;
}

export interface TestServer {
  readonly nest: INestApplication;
  readonly url: string;
  close(): Promise<void>;
}

export interface TestApp extends TestServer, Requests {
  readonly orm: MikroORM;
  readonly database: TestDatabase;
  readonly sql: TestDatabase['sql'];
  /** A new fork, for seeding and checking. */
  em(): SqlEntityManager;
  /** The statements in MikroORM's query log since the last call. */
  takeSql(): string[];
  /** Empties the tables and seeds them again. */
  reset(): Promise<void>;
  /** Another app on the same database. It closes with this one at the latest. */
  twin(changes?: Partial<AppSetup>): Promise<TestApp>;
}

/**
 * Serves the entities from a Nest app on a loopback port, over a fresh database with their tables.
 * An app that a test starts is closed when that test ends. For one that outlasts a test, see `useApp`.
 */
export async function startApp(setup: AppSetup): Promise<TestApp> {
  const isOwner = !setup.database;
  const database = setup.database ?? (await (setup.createDatabase ?? createDatabase)());
  const log: string[] = [];
  const servers: TestServer[] = [];
  const close = closer(async () => {
    for (const server of servers.toReversed()) await server.close();
    if (isOwner) await database.drop();
  });

  try {
    if (isOwner && setup.beforeTables) await database.sql(setup.beforeTables);
    const server = await startModule(rootModule(setup, database, log), {
      platform: setup.platform,
      async configure(nest) {
        if (isOwner) await nest.get<MikroORM>(MikroORM).schema.create();
        await setup.configure?.(nest);
      },
    });
    servers.push(server);
    const orm = server.nest.get<MikroORM>(MikroORM);
    const app: TestApp = {
      ...server,
      ...requestsTo(`${server.url}/${setup.base ?? (setup.options?.path || 'fc')}`),
      orm,
      database,
      sql: (text, values) => database.sql(text, values),
      em: () => orm.em.fork() as SqlEntityManager,
      takeSql: () => log.splice(0),
      async reset() {
        await emptyTables(database);
        await fill(app, setup.seed);
      },
      async twin(changes) {
        const twin = await startApp({ ...setup, database, ...changes });
        servers.push(twin);
        return twin;
      },
      close,
    };
    await fill(app, isOwner ? setup.seed : undefined);
    return app;
  } catch (error) {
    await close();
    throw error;
  }
}

/** The part of `startApp` for a root module that is given, such as the demo's. It is closed in the same way. */
export async function startModule(root: Type, { platform, configure }: ServerSetup = {}): Promise<TestServer> {
  const adapter = await createAdapter(platform ?? 'express');
  // A failure to start is thrown, so only errors after it need the log.
  const nest = await NestFactory.create(root, adapter, { logger: false, abortOnError: false });
  const close = closer(() => nest.close());
  try {
    nest.useLogger(process.env.FC_LOG ? ['log'] : ['error']);
    await configure?.(nest);
    await nest.listen(0, '127.0.0.1');
    return { nest, url: await nest.getUrl(), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A seed in the query language, which no rule holds back. */
export function trustedScript(script: string): Seed {
  return (_, app) => app.nest.get(FcService).trusted.run(script);
}

/** Runs `close` once: when called, or else when the running test ends. */
function closer(close: () => Promise<void>): () => Promise<void> {
  let closing: Promise<void> | undefined;
  const once = (): Promise<void> => (closing ??= close());
  afterTest(once);
  return once;
}

async function fill(app: TestApp, seed: Seed | undefined): Promise<void> {
  if (typeof seed === 'string') await app.sql(seed);
  if (typeof seed === 'function') {
    const em = app.em();
    await seed(em, app);
    await em.flush();
  }
  app.takeSql();
}

async function createAdapter(platform: Platform): Promise<AbstractHttpAdapter> {
  if (platform === 'fastify') return new (await import('@nestjs/platform-fastify')).FastifyAdapter();
  return new (await import('@nestjs/platform-express')).ExpressAdapter();
}

function rootModule(setup: AppSetup, database: TestDatabase, log: string[]): Type {
  class RecordingLogger extends DefaultLogger {
    override logQuery(context: { query: string } & LogContext): void {
      log.push(context.query);
      super.logQuery(context);
    }
  }

  @Global()
  @Module({
    imports: [
      MikroOrmModule.forRoot({
        ...(database.ormOptions as Partial<Options>),
        entities: setup.entities,
        metadataProvider: ReflectMetadataProvider,
        debug: ['query'],
        logger: process.env.FC_LOG ? console.log : () => undefined,
        loggerFactory: (options) => new RecordingLogger(options),
        ...setup.orm,
      }),
      FcModule.forRoot({ context: contextFromHeader, ...setup.options }),
      ...(setup.imports ?? []),
    ],
    providers: setup.providers,
    controllers: setup.controllers,
    exports: setup.providers?.filter((provider) => !isGlobalEnhancer(provider)),
  })
  class TestModule {}
  return TestModule;
}

function isGlobalEnhancer(provider: object): boolean {
  return 'provide' in provider && String(provider.provide).startsWith('APP_');
}
