import { describe, expect, it } from '@jest/globals';
import { EntityManager } from '@mikro-orm/core';
import { PostgreSqlDriver, EntityManager as SqlManager } from '@mikro-orm/postgresql';
import { Controller, Injectable, Post, Req, Scope, type ExecutionContext } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { FcService } from 'fatcoach';
import supertest from 'supertest';
import { eventually, listen } from '../live/listen.js';
import { startApp, type AppSetup } from '../support/index.js';
import { labelsIn, librarySetup, PLATFORMS, Shelf } from './model.js';

@Injectable({ scope: Scope.REQUEST })
class TenantGuard {
  constructor(private readonly em: SqlManager) {}

  canActivate(context: ExecutionContext): boolean {
    const { 'x-label': label, 'x-schema': schema } = context.switchToHttp().getRequest().headers;
    if (label) this.em.addFilter({ name: 'tenant', entity: [Shelf], cond: { label } });
    if (schema) this.em.schema = schema;
    return true;
  }
}

@Controller()
class OwnController {
  constructor(
    private readonly fc: FcService,
    private readonly em: EntityManager,
  ) {}

  @Post('labels')
  async labels(@Req() request: object): Promise<unknown> {
    const lists = [await this.fc.as(request).query('Shelf { label }'), await this.fc.trusted.query('Shelf { label }')];
    return lists.map((list) => list.map(({ label }) => label));
  }

  @Post('undone')
  async undone(): Promise<void> {
    await this.em.begin();
    await this.fc.trusted.create('Shelf { label: "attic" }').finally(() => this.em.rollback());
  }
}

const GLOBAL_GUARD = { providers: [{ provide: APP_GUARD, useClass: TenantGuard }] };

describe.each(PLATFORMS)('with a manager of scope REQUEST, on %s,', (platform) => {
  const start = (setup: Partial<AppSetup>, registerRequestContext = false) =>
    startApp(
      librarySetup({
        platform,
        controllers: [OwnController],
        orm: { driver: PostgreSqlDriver, scope: Scope.REQUEST, registerRequestContext } as AppSetup['orm'],
        seed: `insert into shelf (label) values ('hall'), ('porch');
          create schema annex; create table annex.shelf as select * from shelf where label = 'porch'`,
        ...setup,
      }),
    );

  it.each([
    ["the module's guard", { options: { guards: [TenantGuard] } }, false],
    ['a global guard', GLOBAL_GUARD, false],
    ["a global guard, beside MikroORM's middleware,", GLOBAL_GUARD, true],
  ])('the filter or the schema that %s sets is that of its own request alone', async (_, setup, middleware) => {
    const app = await start(setup, middleware);
    const tenants = [{ 'x-label': 'hall' }, { 'x-schema': 'annex' }, {}];
    const lists = await Promise.all(tenants.map((headers) => app.withHeaders(headers).query('Shelf { label }')));
    expect(lists.map((list) => list.map(({ label }) => label))).toEqual([['hall'], ['porch'], ['hall', 'porch']]);
    expect((await app.withHeaders(tenants[0]).fails.delete('Shelf @id == 2')).errorCode).toBe('NOT_FOUND');
    expect(await labelsIn(app)).toEqual(['hall', 'porch']);
  });

  it('FcService uses it, trusted or not, and joins its transaction', async () => {
    const app = await start(GLOBAL_GUARD);
    const { body } = await supertest(app.url).post('/labels').set('x-label', 'porch').send({ any: 'body' });
    expect(body).toEqual([['porch'], ['porch']]);
    await supertest(app.url).post('/undone').expect(201);
    expect(await labelsIn(app)).toEqual(['hall', 'porch']);
  });

  it('a live query keeps it, and its guards find no entity that an earlier run has loaded', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class WhileHall {
      constructor(private readonly em: SqlManager) {}
      canActivate = async () => (await this.em.findOneOrFail(Shelf, 1, { filters: false })).label === 'hall';
    }
    const app = await start({ options: { guards: [TenantGuard], instructionGuards: [WhileHall], live: true } });
    const stream = await listen(app, 'Shelf { label }', {}, { 'x-label': 'attic' });
    const { trusted } = app.nest.get(FcService);
    await trusted.create('Shelf [{ label: "attic" }, { label: "cellar" }]');
    await stream.reaches([{ '@id': 3, label: 'attic' }]);
    await trusted.update('Shelf @id == 1 { label: "closed" }');
    await eventually(() => expect(stream.of('q', 'error')).toMatchObject([{ errorCode: 'FORBIDDEN' }]));
  });

  it('FcService works outside any request', async () => {
    const app = await start(GLOBAL_GUARD);
    expect(await app.nest.get(FcService).trusted.query('Shelf { label }')).toHaveLength(2);
  });
});
