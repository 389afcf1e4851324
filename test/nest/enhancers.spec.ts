import { describe, expect, it, jest } from '@jest/globals';
import { Catch, ClassSerializerInterceptor, HttpException, Injectable, Logger, Scope } from '@nestjs/common';
import { ValidationPipe, VersioningType } from '@nestjs/common';
import type { ArgumentsHost, CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import supertest from 'supertest';
import { map, type Observable } from 'rxjs';
import { startApp, type AppSetup } from '../support/index.js';
import { librarySetup, PLATFORMS, PUBLIC_SHELVES } from './model.js';

const SHELVES = { code: 'Shelf { label }' };

@Injectable()
class Envelope implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler): Observable<unknown> {
    return next.handle().pipe(map((data: unknown) => ({ data })));
  }
}

@Catch(HttpException)
class Problem {
  catch(exception: HttpException, host: ArgumentsHost): void {
    host.switchToHttp().getResponse().status(exception.getStatus()).send({ problem: exception.errorCode });
  }
}

describe.each(PLATFORMS)("beside the app's own set-up on %s", (platform) => {
  it('follows a global prefix and a default version', async () => {
    const app = await startApp(
      librarySetup({
        platform,
        options: { path: '/data/live/' },
        base: 'api/v2/data/live',
        configure: (nest) =>
          nest.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' }),
      }),
    );
    expect(await app.query(SHELVES.code)).toEqual(PUBLIC_SHELVES);
    expect((await app.post('query', '{').type('json')).body.errorCode).toBe('BAD_REQUEST');
    expect((await supertest(app.url).post('/data/live/query').send(SHELVES)).status).toBe(404);
  });

  it('keeps its arguments under a strict ValidationPipe', async () => {
    const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true });
    const app = await startApp(librarySetup({ platform, configure: (nest) => nest.useGlobalPipes(pipe) }));
    expect(await app.query('Shelf | label == ?label | { label }', { label: 'hall' })).toEqual(PUBLIC_SHELVES);
  });

  it.each([
    ['useGlobalInterceptors', { configure: (nest) => nest.useGlobalInterceptors(new Envelope()) }],
    ['APP_INTERCEPTOR', { providers: [{ provide: APP_INTERCEPTOR, useClass: Envelope }] }],
    ['a request scope', { providers: [{ provide: APP_INTERCEPTOR, useClass: Envelope, scope: Scope.REQUEST }] }],
  ] as [string, Partial<AppSetup>][])('gives real data to an interceptor from %s', async (_, setup) => {
    const app = await startApp(librarySetup({ platform, ...setup }));
    expect((await app.post('query', SHELVES)).body).toEqual({ data: { result: PUBLIC_SHELVES } });
  });

  it('works under ClassSerializerInterceptor', async () => {
    const providers = [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }];
    const app = await startApp(librarySetup({ platform, providers }));
    expect(await app.query(SHELVES.code)).toEqual(PUBLIC_SHELVES);
  });

  it('builds the context after a global guard', async () => {
    const signIn = {
      canActivate(context: ExecutionContext) {
        const request = context.switchToHttp().getRequest();
        request.user = request.headers['x-user'];
        return request.user !== undefined;
      },
    };
    const options = { context: async (request: { user: string }) => ({ user: request.user }) };
    const app = await startApp(
      librarySetup({ platform, options, providers: [{ provide: APP_GUARD, useValue: signIn }] }),
    );
    expect((await app.fails.query(SHELVES.code)).statusCode).toBe(403);
    expect(await app.withHeaders({ 'x-user': 'u1' }).query(SHELVES.code)).toHaveLength(2);
  });

  it('hands its errors to a global filter', async () => {
    const app = await startApp(librarySetup({ platform, configure: (nest) => nest.useGlobalFilters(new Problem()) }));
    const conflict = await app.post('create', { code: 'Shelf { label: "hall" }' });
    expect([conflict.status, conflict.body]).toEqual([409, { problem: 'CONFLICT' }]);
    expect((await app.post('query', '{').type('json')).body).toEqual({ problem: 'BAD_REQUEST' });
  });

  it("needs no request context from MikroORM's middleware", async () => {
    const app = await startApp(librarySetup({ platform, orm: { registerRequestContext: false } as object }));
    await app.create('Shelf { label: "attic" }');
    expect(await app.query(SHELVES.code)).toHaveLength(2);
  });
});

describe('on Express', () => {
  it('spends nothing on an ETag, and leaves no error behind', async () => {
    const logged = jest.spyOn(Logger.prototype, 'error');
    const app = await startApp(librarySetup());
    const { headers, text } = await app.post('query', { code: 'Book { title }' });

    expect(headers.etag).toBeUndefined();
    expect(headers['content-length']).toBe(String(Buffer.byteLength(text)));
    expect(logged).not.toHaveBeenCalled();
    logged.mockRestore();
  });

  it('shows the body to a middleware that wraps send', async () => {
    const bodies: string[] = [];
    const record = (_request: unknown, response: { send(body: string): unknown }, next: () => void) => {
      const send = response.send.bind(response);
      response.send = (body) => (bodies.push(body), send(body));
      next();
    };
    const app = await startApp(librarySetup({ configure: (nest) => nest.use(record) }));
    expect(bodies).toEqual([(await app.post('query', SHELVES)).text]);
  });
});
