import 'reflect-metadata';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { MikroORM, PostgreSqlDriver } from '@mikro-orm/postgresql';
import { APP_INTERCEPTOR, NestFactory } from '@nestjs/core';
import { Controller, Module, Post, Req, Res } from '@nestjs/common';
import { FcModule, FcService } from '../../dist/nest/src/index.js';
import * as shop from './entities.js';
import { POOL } from './pool.js';
import * as reports from './report-entities.js';

/** An interceptor that leaves the data alone, as one for logging or metrics does. */
const PASS_ON = { intercept: (_context, next) => next.handle() };

/** The Nest app, on Express, that FatCoach and every contender but PostGraphile run in. */
export async function createApp(setup, controllers = []) {
  const { entities, marks } = setup.model ?? (setup.data === 'reports' ? reports : shop);
  class AppModule {}
  Module({
    imports: [
      MikroOrmModule.forRoot({ driver: PostgreSqlDriver, clientUrl: setup.url, entities, pool: POOL, ...setup.orm }),
      FcModule.forRoot({
        access: true,
        marks: marks(setup),
        // Stands in for a token, which would cost every contender the same.
        context: (request) => ({ region: request.body.args.region }),
        ...setup.options,
      }),
    ],
    controllers,
    providers: setup.intercepted ? [{ provide: APP_INTERCEPTOR, useValue: PASS_ON }] : [],
  })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  await app.init();
  return { app, orm: app.get(MikroORM), fc: app.get(FcService) };
}

export async function listen(app, path) {
  await app.listen(0, '127.0.0.1');
  return (await app.getUrl()) + path;
}

/** Serves a hand-written endpoint. `prepare(orm)` gives a function from the arguments to the result's JSON text. */
export async function serveEndpoint(setup, prepare) {
  class EndpointController {
    async handle(request, response) {
      const json = await answer(request.body.args);
      response.status(200).setHeader('Content-Type', 'application/json');
      response.end(`{"result":${json}}`);
    }
  }
  const { prototype } = EndpointController;
  Req()(prototype, 'handle', 0);
  Res()(prototype, 'handle', 1);
  Post()(prototype, 'handle', Object.getOwnPropertyDescriptor(prototype, 'handle'));
  Controller('endpoint')(EndpointController);

  const { app, orm } = await createApp(setup, [EndpointController]);
  const answer = await prepare(orm);
  return { url: await listen(app, '/endpoint') };
}
