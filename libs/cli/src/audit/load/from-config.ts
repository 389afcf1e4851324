import { MikroORM, type Options } from '@mikro-orm/core';
import type { FcOptions } from 'fatcoach';
import { Engine } from '#engine';
import { Failure } from '../../terminal.js';
import type { AppFiles } from './app-files.js';

export const DEFAULT_CONTEXT = 'default';

/** Builds an engine without Nest, from the ORM's configuration and the module's options. */
export async function engineOfConfig(
  files: AppFiles,
  references: { readonly orm: string; readonly options: string },
  contextName?: string,
): Promise<Engine> {
  const options = await fcOptions(files, references.options);
  const name = contextName ?? options.contextName ?? DEFAULT_CONTEXT;
  return Engine.start(await MikroORM.init(await ormOptions(files, references.orm, name)), options);
}

async function fcOptions(files: AppFiles, reference: string): Promise<FcOptions> {
  const exported = await files.exported(reference, ['fcOptions', 'default']);
  const needsNest = (): Failure =>
    new Failure(
      `The options in ${reference} are made by Nest. Name the app's root module, without --orm and --options.`,
    );
  if (typeof exported === 'function' && (exported.length > 0 || /^class\b/.test(String(exported)))) throw needsNest();
  const options: unknown = await (typeof exported === 'function' ? exported() : exported);
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new Failure(`${reference} does not give the options of FcModule.`);
  if (['useFactory', 'useClass', 'useExisting'].some((key) => key in options)) throw needsNest();
  return options;
}

/** As MikroORM's own command reads it: options, a function of the context's name, or a list of either. */
async function ormOptions(files: AppFiles, reference: string, name: string): Promise<Options> {
  const exported = await files.exported(reference, ['default', 'config']);
  const found: string[] = [];
  for (const entry of [exported].flat()) {
    const options = (await (typeof entry === 'function' ? entry(name) : entry)) as Options | undefined;
    if (!options) continue;
    if (typeof options !== 'object' || !options.driver)
      throw new Failure(`${reference} is not a MikroORM configuration: it has no "driver".`);
    if ('autoLoadEntities' in options && options.autoLoadEntities)
      throw new Failure(`Under autoLoadEntities only Nest knows the entities. Name the app's root module instead.`);
    const own = options.contextName ?? (typeof entry === 'function' ? name : DEFAULT_CONTEXT);
    if (own === name) return options;
    found.push(own);
  }
  const advice = found.length > 0 ? ` Give --context, with one of: ${found.join(', ')}.` : '';
  throw new Failure(`${reference} has no configuration for the context "${name}".${advice}`);
}
