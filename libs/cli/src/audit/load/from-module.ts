import type { Type } from '@nestjs/common';
import { type AbstractHttpAdapter, ApplicationConfig, ModulesContainer, NestFactory } from '@nestjs/core';
import { Engine } from '#engine';
import { Failure } from '../../terminal.js';
import type { AppFiles } from './app-files.js';

const USUAL_FILES = ['src/app.module.ts', 'dist/app.module.js', 'dist/src/app.module.js'];

/** Has Nest make the app's providers, and no more: no hook runs, neither at the start nor at the end. */
export async function appOfModule(
  files: AppFiles,
  given?: string,
): Promise<{ engines: Engine[]; globalGuards: unknown[] }> {
  const reference = given ?? USUAL_FILES.find((path) => files.has(path));
  if (!reference) throw new Failure(`Found none of ${USUAL_FILES.join(', ')}. Name the file of the app's root module.`);
  const root = await files.exported(reference, ['AppModule', 'default']);
  if (typeof root !== 'function' && !Object.hasOwn(Object(root), 'module'))
    throw new Failure(`${reference} is not a Nest module. Give a MikroORM configuration as --orm.`);

  const app = await NestFactory.create(root as Type, await httpAdapter(), { logger: false, abortOnError: false });
  const engines = [...app.get(ModulesContainer).values()]
    .map(({ providers }) => providers.get(Engine)?.instance)
    .filter((instance) => instance instanceof Engine);
  if (engines.length > 0) return { engines, globalGuards: globalGuardsOf(app.get(ApplicationConfig)) };
  throw new Failure(
    `${reference} does not import FcModule, or takes it from another copy of FatCoach than this command.`,
  );
}

/** Those that are provided as `APP_GUARD`. A request-scoped one has no instance yet. */
function globalGuardsOf(config: ApplicationConfig): unknown[] {
  return [...config.getGlobalGuards(), ...config.getGlobalRequestGuards().map(({ metatype }) => metatype)];
}

/** An application context needs no platform, but runs the hooks in which apps migrate and seed. */
async function httpAdapter(): Promise<AbstractHttpAdapter> {
  const express = await import('@nestjs/platform-express').catch(() => undefined);
  return express ? new express.ExpressAdapter() : new (await import('@nestjs/platform-fastify')).FastifyAdapter();
}
