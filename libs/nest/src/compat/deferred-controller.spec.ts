import { expect, it } from '@jest/globals';
import { Get, Module, Res, type NestModule } from '@nestjs/common';
import supertest from 'supertest';
import { deferController, enablePassthrough, mountController } from './deferred-controller.js';
import { createNestApp } from './nest-app.fixture.js';

class Base {
  @Get('route')
  route(@Res() _response: unknown): object {
    return { returned: true };
  }
}

it('has no routes until it is mounted', async () => {
  class Deferred extends Base {}
  deferController(Deferred);
  const app = await createNestApp({ controllers: [Deferred] });
  await app.listen(0, '127.0.0.1');

  await supertest(app.getHttpServer()).get('/route').expect(404);
});

it('can be mounted by a provider, and switched to passthrough in configure', async () => {
  class Deferred extends Base {}
  deferController(Deferred);

  @Module({
    controllers: [Deferred],
    providers: [{ provide: 'mount', useFactory: async () => mountController(Deferred, 'late') }],
  })
  class LateModule implements NestModule {
    configure(): void {
      enablePassthrough(Deferred, 'route', 0);
    }
  }
  const app = await createNestApp({ imports: [LateModule] });
  await app.listen(0, '127.0.0.1');

  const { body } = await supertest(app.getHttpServer()).get('/late/route').timeout(10_000);
  expect(body).toEqual({ returned: true });
});
