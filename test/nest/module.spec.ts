import { describe, expect, it, jest } from '@jest/globals';
import { defineEntity, MikroORM, p } from '@mikro-orm/core';
import { getMikroORMToken, MikroOrmModule } from '@mikro-orm/nestjs';
import { Injectable, Logger, Module, type DynamicModule, type ExecutionContext } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { defineMarks, FcModule, FcService, getFcServiceToken, type FcSettings } from 'fatcoach';
import { afterTest, createDatabase, requestsTo, startApp, type Requests } from '../support/index.js';
import { librarySetup, PUBLIC_SHELVES } from './model.js';

const Note = defineEntity({ name: 'Note', properties: { id: p.integer().primary(), text: p.string() } });
const marks = [defineMarks(Note, { role: 'master' })];

describe('forRootAsync', () => {
  @Injectable()
  class Settings {
    createFcOptions(): FcSettings {
      const hasKey = (context: ExecutionContext) => 'x-key' in context.switchToHttp().getRequest().headers;
      return { path: 'late', guards: [{ canActivate: hasKey }], context: () => ({ user: 'u1' }) };
    }
  }

  @Module({ providers: [Settings], exports: [Settings] })
  class SettingsModule {}

  const imports = [SettingsModule];
  const useFactory = async (settings: Settings) => settings.createFcOptions();

  it.each([
    ['useFactory', { imports, useFactory, inject: [Settings] }],
    ['useClass', { useClass: Settings }],
    ['useExisting', { imports, useExisting: Settings }],
  ])('takes every setting from %s, beside another registration', async (_, options) => {
    const app = await startApp(librarySetup({ imports: [FcModule.forRootAsync(options)] }));
    const late = requestsTo(`${app.url}/late`);

    expect((await late.fails.query('Shelf { label }')).statusCode).toBe(403);
    expect(await late.withHeaders({ 'x-key': '1' }).query('Shelf { label }')).toHaveLength(2);
    expect(await app.query('Shelf { label }')).toEqual(PUBLIC_SHELVES);
  });

  it('takes settings from beside the factory too', async () => {
    const beside = FcModule.forRootAsync({ path: 'beside', useFactory: () => ({}) });
    const app = await startApp(librarySetup({ imports: [beside] }));
    expect(await requestsTo(`${app.url}/beside`).query('Shelf { label }')).toEqual(PUBLIC_SHELVES);
  });

  it('takes a factory that returns nothing', async () => {
    const empty = FcModule.forRootAsync({ path: 'empty', useFactory: () => undefined as never });
    const app = await startApp(librarySetup({ imports: [empty] }));
    expect(await requestsTo(`${app.url}/empty`).query('Shelf { label }')).toEqual(PUBLIC_SHELVES);
  });

  it("does not hide the app's own provider of the class in useClass", async () => {
    const own = new Settings();
    const providers = [{ provide: Settings, useValue: own }];
    const app = await startApp(librarySetup({ providers, imports: [FcModule.forRootAsync({ useClass: Settings })] }));
    expect(app.nest.get(Settings)).toBe(own);
  });

  it('refuses a contextName that comes too late', async () => {
    const late = FcModule.forRootAsync({ useFactory: () => ({ path: 'late', contextName: 'other' }) });
    await expect(startApp(librarySetup({ imports: [late] }))).rejects.toThrow(/"contextName" before its factory runs/);
  });
});

it('forRoot takes options that are an instance of a class', async () => {
  class Options {
    readonly path = 'own';
    context(): object {
      return { user: 'u1' };
    }
  }
  const app = await startApp(librarySetup({ imports: [FcModule.forRoot(new Options())] }));
  expect(await requestsTo(`${app.url}/own`).query('Shelf { label }')).toHaveLength(2);
});

it('serves each MikroORM instance by its contextName', async () => {
  const names = ['east', 'west'];
  const imports: (DynamicModule | Promise<DynamicModule>)[] = [];
  for (const contextName of names) {
    const database = await createDatabase();
    afterTest(database.drop);
    imports.push(
      MikroOrmModule.forRoot({ ...database.ormOptions, entities: [Note], contextName, registerRequestContext: false }),
      FcModule.forRoot({ contextName, path: contextName, marks, access: true }),
    );
  }
  const module = await Test.createTestingModule({ imports }).compile();
  const nest = module.createNestApplication();
  afterTest(() => nest.close());
  await nest.listen(0, '127.0.0.1');
  const at = async (name: string): Promise<Requests> => requestsTo(`${await nest.getUrl()}/${name}`);

  for (const name of names) {
    await nest.get<MikroORM>(getMikroORMToken(name)).schema.create();
    await (await at(name)).create('Note { text: ?name }', { name });
  }
  for (const name of names) {
    const expected = [{ '@id': 1, text: name }];
    expect(await (await at(name)).query('Note { text }')).toEqual(expected);
    expect(await nest.get<FcService>(getFcServiceToken(name)).trusted.query('Note { text }')).toEqual(expected);
  }
});

describe('at start-up', () => {
  it('says which masters are closed, and how to open them', async () => {
    const warn = jest.spyOn(Logger.prototype, 'warn');
    const app = await startApp({ entities: [Note], options: { marks } });
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/Note.*@Access.*access: true/));
    warn.mockRestore();
    expect((await app.fails.query('Note { text }')).errorCode).toBe('FORBIDDEN');
  });

  it('stops when an internal of Nest has changed', async () => {
    const changed = jest.spyOn(ApplicationConfig.prototype, 'getGlobalInterceptors').mockReturnValue([]);
    afterTest(async () => changed.mockRestore());
    await expect(startApp(librarySetup())).rejects.toThrow(/^FatCoach cannot run on @nestjs\/core \d/);
  });

  it('stops on a wrong model', async () => {
    const options = { marks: [defineMarks(Note, { role: 'detail' })] };
    await expect(startApp({ entities: [Note], options })).rejects.toThrow(/Note.*own/s);
  });
});
