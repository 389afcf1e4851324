import type { Provider } from '@nestjs/common';
import type { FcAsyncOptions, FcOptions, FcOptionsFactory, FcSettings } from './fc.options.js';
import { FC_OPTIONS } from './fc.options.js';

const OPTIONS_FACTORY = Symbol('FcOptionsFactory');

export function asyncOptionsProviders(options: FcAsyncOptions): Provider[] {
  if ('useFactory' in options) {
    const { useFactory, inject, ...given } = options;
    const build = async (...injected: unknown[]): Promise<FcOptions> => merge(given, await useFactory(...injected));
    return [{ provide: FC_OPTIONS, useFactory: build, inject }];
  }
  const source = 'useClass' in options ? { useClass: options.useClass } : { useExisting: options.useExisting };
  const build = async (factory: FcOptionsFactory): Promise<FcOptions> =>
    merge(options, await factory.createFcOptions());
  return [
    { provide: OPTIONS_FACTORY, ...source },
    { provide: FC_OPTIONS, useFactory: build, inject: [OPTIONS_FACTORY] },
  ];
}

function merge(given: FcOptions, made: FcSettings): FcOptions {
  const options: FcOptions = { ...given, ...made };
  for (const key of ['imports', 'contextName'] as const) {
    if (options[key] !== given[key]) {
      throw new Error(`FcModule.forRootAsync needs "${key}" before its factory runs. Put it beside the factory.`);
    }
  }
  return options;
}
