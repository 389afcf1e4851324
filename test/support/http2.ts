import { type ClientHttp2Session, connect } from 'node:http2';
import { MikroORM } from '@mikro-orm/core';
import { Global, type INestApplication, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { FcModule, type FcOptions } from 'fatcoach';
import { afterTest } from './after-test.js';
import type { TestApp } from './app.js';

/** Serves the app's ORM over HTTP/2 too, and connects to that until the test ends. */
export async function overHttp2(
  app: TestApp,
  options: FcOptions,
): Promise<{ nest: INestApplication; session: ClientHttp2Session }> {
  @Global()
  @Module({
    imports: [FcModule.forRoot(options)],
    providers: [{ provide: MikroORM, useFactory: () => app.orm }],
    exports: [MikroORM],
  })
  class Http2Module {}
  const nest = await NestFactory.create(Http2Module, new FastifyAdapter({ http2: true }), { logger: false });
  afterTest(() => nest.close());
  await nest.listen(0, '127.0.0.1');
  const session = connect(await nest.getUrl());
  afterTest(() => session.destroy());
  return { nest, session };
}
