import { ConfigurableModuleBuilder, type Provider, type Type } from '@nestjs/common';
import type { FcAsyncOptions, FcOptions, FcOptionsFactory, FcSettings } from './fc.options.js';
import { FC_OPTIONS } from './fc.options.js';

// FcModule does not extend this class, whose `forRootAsync` has a looser type: it needs no factory.
const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN } = new ConfigurableModuleBuilder<FcSettings>()
  .setClassMethodName('forRoot')
  .setFactoryMethodName('createFcOptions')
  .build();

const OPTIONS_FACTORY = Symbol('FcOptionsFactory');

/** Provides `FC_OPTIONS`: the settings that the factory gives, over those beside it. */
export function asyncOptionsProviders(options: FcAsyncOptions): Provider[] {
  const useFactory = (settings: FcSettings): FcOptions => merge(options, settings);
  return [...settingsProviders(options), { provide: FC_OPTIONS, useFactory, inject: [MODULE_OPTIONS_TOKEN] }];
}

function settingsProviders(options: FcAsyncOptions): Provider[] {
  if ('useFactory' in options || !('useClass' in options)) {
    return ConfigurableModuleClass.forRootAsync(options).providers ?? [];
  }
  // The builder would provide the class under its own token, and `app.get` could then return ours for the app's.
  const useExisting = OPTIONS_FACTORY as unknown as Type<FcOptionsFactory>;
  return [{ provide: OPTIONS_FACTORY, useClass: options.useClass }, ...settingsProviders({ useExisting })];
}

function merge(given: FcOptions, settings: FcSettings): FcOptions {
  const options: FcOptions = { ...given, ...settings };
  for (const key of ['imports', 'contextName'] as const) {
    if (options[key] !== given[key]) {
      throw new Error(`FcModule.forRootAsync needs "${key}" before its factory runs. Put it beside the factory.`);
    }
  }
  return options;
}
