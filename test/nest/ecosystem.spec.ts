import { describe, expect, it } from '@jest/globals';
import { Injectable, type ExecutionContext } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { FcConsoleController, FcModule } from 'fatcoach';
import passportJwt from 'passport-jwt';
import { startApp } from '../support/index.js';
import { librarySetup, PLATFORMS } from './model.js';

// It is CommonJS and requires Nest, which Jest allows only once Nest has loaded.
const { ThrottlerGuard, ThrottlerModule } = await import('@nestjs/throttler');

const secret = 'only for this test';
const SHELVES = { code: 'Shelf { label }' };

@Injectable()
class JwtStrategy extends PassportStrategy(passportJwt.Strategy) {
  constructor() {
    super({ jwtFromRequest: passportJwt.ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: secret });
  }

  validate({ sub }: { sub: string }): object {
    return { user: sub };
  }
}

@Injectable()
class JwtGuard extends AuthGuard('jwt') {}

describe.each(PLATFORMS)('on %s', (platform) => {
  const passport = { platform, imports: [PassportModule], providers: [JwtStrategy] };

  it.each([AuthGuard('jwt'), JwtGuard])('@nestjs/passport signs the caller in', async (guard) => {
    const options = { guards: [guard], context: (request: { user: object }) => request.user };
    const app = await startApp(librarySetup({ ...passport, options }));
    const as = (sub: string) =>
      app.withHeaders({ Authorization: `Bearer ${new JwtService({ secret }).sign({ sub })}` });

    expect((await app.post('query', SHELVES)).status).toBe(401);
    expect(await as('u1').query(SHELVES.code)).toHaveLength(2);
    expect(await as('u2').query(SHELVES.code)).toHaveLength(1);
  });

  it('the console opens without the token that the other routes need', async () => {
    const options = { guards: [JwtGuard], console: { title: 'Library' } };
    const app = await startApp(librarySetup({ ...passport, options }));
    const page = await app.get('console');

    expect(page.headers['content-type']).toContain('text/html');
    expect(page.headers['content-security-policy']).toContain("default-src 'none'");
    expect(page.text).toContain('"title":"Library"');
    expect((await app.get('schema')).status).toBe(401);
  });

  it('a global guard can tell the console from the other routes', async () => {
    const canActivate = (context: ExecutionContext) => context.getClass().prototype instanceof FcConsoleController;
    const providers = [{ provide: APP_GUARD, useValue: { canActivate } }];
    const app = await startApp(librarySetup({ platform, providers, options: { console: true } }));
    expect([(await app.get('console')).status, (await app.get('schema')).status]).toEqual([200, 403]);
  });

  it.each([
    ['a global guard', { providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }] }],
    ['one of the guards', { options: { guards: [ThrottlerGuard] } }],
  ])('@nestjs/throttler counts requests as %s', async (_, setup) => {
    const imports = [ThrottlerModule.forRoot([{ ttl: 600_000, limit: 2 }])];
    const app = await startApp(librarySetup({ platform, imports, ...setup }));
    const statuses = [];
    for (let sent = 0; sent < 3; sent++) statuses.push((await app.post('query', SHELVES)).status);
    expect(statuses).toEqual([200, 200, 429]);
  });
});

it('@nestjs/swagger lists the mounted routes with their bodies and answers', async () => {
  const app = await startApp(
    librarySetup({ options: { console: true }, imports: [FcModule.forRoot({ path: false })] }),
  );
  const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());

  const routes = [
    'query',
    'create',
    'update',
    'delete',
    'upsert',
    'run',
    'op/{name}',
    'dry-run',
    'export',
    'explain',
    'schema',
  ];
  expect(Object.keys(paths)).toEqual(routes.map((route) => `/fc/${route}`));
  const json = (schema: object) => ({ content: { 'application/json': { schema } } });
  expect(paths['/fc/create']?.post).toMatchObject({
    operationId: 'FcController_create',
    tags: ['fc'],
    parameters: [{ in: 'header', name: 'Idempotency-Key', required: false }],
    requestBody: json({ required: ['code'], properties: { code: { type: 'string' }, args: { type: 'object' } } }),
    responses: { 200: json({ required: ['result'] }), default: json({ properties: { errorCode: {} } }) },
  });
  expect(paths['/fc/op/{name}']?.post?.parameters).toContainEqual(
    expect.objectContaining({ in: 'path', name: 'name' }),
  );
});
