import 'reflect-metadata';
import { ReflectMetadataProvider } from '@mikro-orm/decorators/legacy';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { DefaultLogger, MikroORM, type LogContext, type Options } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { Global, Module, type INestApplication, type ModuleMetadata } from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { FcModule, type FcOptions } from 'fatcoach';
import { createDatabase, type TestDatabase } from './database.js';
import { contextFromHeader, requestsTo, type Requests } from './requests.js';

export type Platform = 'express' | 'fastify';

export interface AppSetup extends Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  readonly entities: Options['entities'];
  /** `context` defaults to what `as(...)` sends. */
  readonly options?: FcOptions;
  readonly orm?: Partial<Options>;
  readonly platform?: Platform;
  /** Runs before the app starts: the place for a global prefix, pipes or interceptors. */
  readonly configure?: (app: INestApplication) => unknown;
  /** Where the request helpers find the routes, if not under `options.path`. */
  readonly base?: string;
  /** An existing database, which is neither given tables nor dropped. */
  readonly database?: TestDatabase;
}

export interface TestApp extends Requests {
  readonly nest: INestApplication;
  readonly url: string;
  readonly orm: MikroORM;
  readonly database: TestDatabase;
  readonly sql: TestDatabase['sql'];
  /** A new fork, for seeding and checking. */
  em(): SqlEntityManager;
  /** The statements in MikroORM's query log since the last call. */
  takeSql(): string[];
  /** Another app on the same database. Close it before this one. */
  twin(changes?: Partial<AppSetup>): Promise<TestApp>;
  close(): Promise<void>;
}

/** Serves the entities from a Nest app on a loopback port, over a fresh database with their tables. */
export async function startApp(setup: AppSetup): Promise<TestApp> {
  const database = setup.database ?? (await createDatabase());
  const log: string[] = [];
  let nest: INestApplication | undefined;
  const close = async (): Promise<void> => {
    await nest?.close();
    if (!setup.database) await database.drop();
  };

  try {
    const adapter = await createAdapter(setup.platform ?? 'express');
    // A failure to start is thrown, so only errors after it need the log.
    nest = await NestFactory.create(rootModule(setup, database, log), adapter, { logger: false, abortOnError: false });
    nest.useLogger(process.env.FC_LOG ? ['log'] : ['error']);
    const orm = nest.get<MikroORM>(MikroORM);
    if (!setup.database) await orm.schema.create();
    await setup.configure?.(nest);
    await nest.listen(0, '127.0.0.1');
    const url = await nest.getUrl();
    log.length = 0;
    return {
      ...requestsTo(`${url}/${setup.base ?? (setup.options?.path || 'fc')}`),
      nest,
      url,
      orm,
      database,
      sql: (text, values) => database.sql(text, values),
      em: () => orm.em.fork() as SqlEntityManager,
      takeSql: () => log.splice(0),
      twin: (changes) => startApp({ ...setup, database, ...changes }),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function createAdapter(platform: Platform): Promise<AbstractHttpAdapter> {
  if (platform === 'fastify') return new (await import('@nestjs/platform-fastify')).FastifyAdapter();
  return new (await import('@nestjs/platform-express')).ExpressAdapter();
}

function rootModule(setup: AppSetup, database: TestDatabase, log: string[]): new () => object {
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
