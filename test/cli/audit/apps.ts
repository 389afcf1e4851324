/* The sources of the apps that the command loads. */

const COMPILER_OPTIONS = {
  target: 'es2023',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  lib: ['es2023'],
  types: [],
};

/** Its columns have their types only from the decorators' metadata, and one of them through an import. */
const entity = (suffix: string): string => `
  import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
  import { Access, Master, rule } from 'fatcoach';
  import { Stars } from '@app/stars${suffix}';

  @Master()
  @Access({ read: true, write: (viewer: { id: number }) => rule\`stars == \${viewer.id}\` })
  @Entity()
  export class Post {
    @PrimaryKey() id!: number;
    @Property() stars!: Stars;
  }`;

const ORM_CONFIG = `
  import 'reflect-metadata';
  import { ReflectMetadataProvider } from '@mikro-orm/decorators/legacy';
  import { defineConfig } from '@mikro-orm/sqlite';

  export default (contextName: string) => defineConfig({
    contextName,
    dbName: 'blog.db',
    entities: ['dist/**/*.entity.js'],
    entitiesTs: ['src/**/*.entity.ts'],
    metadataProvider: ReflectMetadataProvider,
  });`;

const rootModule = (suffix: string): string => `
  import { MikroOrmModule } from '@mikro-orm/nestjs';
  import { FastifyAdapter } from '@nestjs/platform-fastify';
  import { Injectable, Module, Scope } from '@nestjs/common';
  import { APP_GUARD } from '@nestjs/core';
  import { FcModule } from 'fatcoach';
  import config from '../mikro-orm.config${suffix}';

  @Injectable()
  class Settings {
    path = 'api';
    // Its packages are CommonJS, and require each other in a circle.
    adapter = FastifyAdapter;
    constructor() {
      console.log('Noise');
      setInterval(() => undefined, 1000);
    }
    onModuleInit() { process.exit(7); }
    onModuleDestroy() { process.exit(8); }
  }
  @Module({ providers: [Settings], exports: [Settings] })
  class SettingsModule {}

  class SignedIn { canActivate() { return true; } }
  @Injectable({ scope: Scope.REQUEST })
  class Tenant extends SignedIn {}

  @Module({
    imports: [
      MikroOrmModule.forRoot(config(undefined)),
      FcModule.forRootAsync({ imports: [SettingsModule], inject: [Settings], useFactory: async ({ path }) => ({ path }) }),
    ],
    providers: [SignedIn, Tenant].map((useClass) => ({ provide: APP_GUARD, useClass })),
  })
  export class AppModule {}`;

export function typeScriptApp(type: 'module' | 'commonjs'): Record<string, string> {
  const [suffix, module] = type === 'module' ? ['.js', 'nodenext'] : ['', 'commonjs'];
  const compilerOptions = { ...COMPILER_OPTIONS, module, paths: { '@app/*': ['./src/*'] } };
  return {
    [`${type}/package.json`]: JSON.stringify({ type }),
    [`${type}/tsconfig.json`]: JSON.stringify({ compilerOptions, include: ['src'] }),
    [`${type}/mikro-orm.config.ts`]: ORM_CONFIG,
    [`${type}/src/stars.ts`]: 'export type Stars = number;',
    [`${type}/src/post.entity.ts`]: entity(suffix),
    // The ORM imports several at once.
    [`${type}/src/draft.entity.ts`]: entity(suffix).replace('class Post', 'class Draft'),
    [`${type}/src/fc.options.ts`]: `export const fcOptions = { path: 'api' };`,
    [`${type}/src/app.module.ts`]: rootModule(suffix),
  };
}

/** As TypeScript compiles to CommonJS. The environment changes what it exposes and does. */
export const COMPILED_APP = {
  'compiled/dist/broken.js': 'process.env.MISSING.trim();',
  'compiled/dist/orm.js': `
    const { defineEntity, p } = require('@mikro-orm/core');
    const { PostgreSqlDriver } = require('@mikro-orm/postgresql');
    const { PgliteDriver } = require('@mikro-orm/pglite');
    Object.defineProperty(exports, '__esModule', { value: true });
    exports.User = defineEntity({ name: 'User', properties: { id: p.integer().primary(), name: p.string(), token: p.string() } });
    exports.default = [
      { contextName: 'main', driver: PostgreSqlDriver, clientUrl: process.env.URL, entities: [exports.User], ensureDatabase: { create: true } },
      { contextName: 'local', driver: PgliteDriver, dbName: 'data', entities: [exports.User] },
    ];`,
  'compiled/dist/options.js': `
    const expose = process.env.EXPOSE?.split(',') ?? ['name'];
    module.exports = async () => ({ access: { read: true }, marks: [{ entity: require('./orm').User, role: 'master', expose }] });`,
  'compiled/dist/app.module.js': `
    const { MikroORM } = require('@mikro-orm/core');
    const { MikroOrmModule } = require('@mikro-orm/nestjs');
    const { FcModule } = require('fatcoach');
    class AppModule {}
    require('@nestjs/common').Module({
      imports: [
        MikroOrmModule.forRoot({ ...require('./orm').default[0], contextName: undefined }),
        FcModule.forRootAsync({ useFactory: require('./options') }),
        ...(process.env.TWICE ? [FcModule.forRoot({ path: 'admin' })] : []),
      ],
      providers: process.env.MIGRATE ? [{ provide: 'tables', inject: [MikroORM], useFactory: (orm) => orm.schema.create() }] : [],
    })(AppModule);
    module.exports = { AppModule };`,
};
