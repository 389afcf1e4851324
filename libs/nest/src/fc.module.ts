import { MikroORM } from '@mikro-orm/core';
import { getMikroORMToken } from '@mikro-orm/nestjs';
import {
  Inject,
  Logger,
  Module,
  type BeforeApplicationShutdown,
  type DynamicModule,
  type NestModule,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleInit,
  type Provider,
} from '@nestjs/common';
import { ApplicationConfig, DiscoveryModule, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { Engine } from '#engine';
import { CallerFactory } from './caller/caller.factory.js';
import { ProviderLocator } from './caller/provider.locator.js';
import { checkNestInternals } from './compat/self-check.js';
import { EngineRunner } from './engine-runner.js';
import { FcModelsService, getFcModelsServiceToken } from './fc-models.service.js';
import { asyncOptionsProviders } from './fc.module-definition.js';
import { FC_OPTIONS, FC_ORM, type FcAsyncOptions, type FcOptions } from './fc.options.js';
import { FcService, getFcServiceToken } from './fc.service.js';
import { graphqlProvider } from './graphql/graphql.provider.js';
import { mapBodyParserErrors } from './http/body-parser-errors.js';
import { Routes } from './http/routes.js';
import { LogicExplorer } from './logic/logic.explorer.js';
import { mcpProvider } from './mcp/mcp.provider.js';
import { RequestManager } from './request-manager.js';
import { SwaggerListing } from './rest/swagger-listing.js';

const SELF_CHECK = Symbol('FcSelfCheck');
const logger = new Logger('FcModule');

@Module({})
export class FcModule
  implements NestModule, OnModuleInit, OnApplicationBootstrap, BeforeApplicationShutdown, OnApplicationShutdown
{
  static forRoot(options: FcOptions = {}): DynamicModule {
    return createModule(options, [{ provide: FC_OPTIONS, useValue: options }]);
  }

  static forRootAsync(options: FcAsyncOptions): DynamicModule {
    return createModule(options, asyncOptionsProviders(options));
  }

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(Routes) private readonly routes: Routes,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(RequestManager) private readonly requestManager: RequestManager,
    @Inject(SwaggerListing) private readonly swaggerListing: SwaggerListing,
  ) {}

  /** Nest calls this after it sets up the body parsers and before it adds any route. */
  configure(): void {
    mapBodyParserErrors(this.host.httpAdapter, (url) => this.routes.matchesPostRoute(url));
    this.routes.adaptToInterceptors(this.config);
    this.requestManager.followRequests(this.host.httpAdapter);
    this.swaggerListing.hide();
  }

  /** After `onModuleInit`, where apps run their migrations. */
  async onApplicationBootstrap(): Promise<void> {
    await this.engine.inspectDatabase();
    await this.engine.live?.start();
    await this.swaggerListing.show();
  }

  /** Nest closes the server next, and the ORM only after that. */
  beforeApplicationShutdown(): void {
    this.engine.windDownExports();
    this.engine.live?.endStreams();
  }

  async onApplicationShutdown(): Promise<void> {
    await this.engine.live?.stop();
  }

  onModuleInit(): void {
    const { closedMasters, findings } = this.engine;
    for (const { place, message } of findings) logger.warn(`${place}: ${message}`);
    if (closedMasters.length === 0) return;
    logger.warn(
      `Closed to every caller: ${closedMasters.join(', ')}. Open a master with @Access({ read: true }), ` +
        'or all of them with the option access: true.',
    );
  }
}

function createModule({ imports, contextName }: FcOptions, optionsProviders: Provider[]): DynamicModule {
  const routes = new Routes();
  const service = getFcServiceToken(contextName);
  const models = getFcModelsServiceToken(contextName);
  return {
    module: FcModule,
    global: true,
    imports: [DiscoveryModule, ...(imports ?? [])],
    controllers: routes.controllers,
    providers: [
      {
        provide: SELF_CHECK,
        useFactory: (modules: ModulesContainer) => checkNestInternals(modules, service),
        inject: [ModulesContainer],
      },
      ...optionsProviders,
      { provide: FC_ORM, useExisting: contextName ? getMikroORMToken(contextName) : MikroORM },
      {
        provide: Engine,
        useFactory: (orm: MikroORM, options: FcOptions, explorer: LogicExplorer) =>
          Engine.start(orm, { ...options, warn: (message) => logger.warn(message), logic: () => explorer.logic }),
        inject: [FC_ORM, FC_OPTIONS, LogicExplorer],
      },
      { provide: Routes, useFactory: (options: FcOptions) => routes.mount(options), inject: [FC_OPTIONS] },
      graphqlProvider,
      {
        provide: SwaggerListing,
        useFactory: (engine: Engine, options: FcOptions) =>
          new SwaggerListing(routes.operations, engine, options).show(),
        inject: [Engine, FC_OPTIONS],
      },
      mcpProvider,
      { provide: service, useClass: FcService },
      { provide: models, useClass: FcModelsService },
      CallerFactory,
      EngineRunner,
      LogicExplorer,
      ProviderLocator,
      RequestManager,
    ],
    exports: [service, models],
  };
}
