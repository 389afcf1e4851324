// The public `ModuleRef.get(token, { strict: false })` takes the last match in the app. That may be a private copy in
// some module, or the instance that Nest made for a `@UseGuards` elsewhere, where we want the exported provider.
import type { InjectionToken } from '@nestjs/common';
import { type DiscoveryService, ModuleRef, type ModulesContainer } from '@nestjs/core';

/** The module that provides the token. Of several, the first that also exports it, or else the first. */
export function findProviderModule(modules: ModulesContainer, token: InjectionToken): ModuleRef | undefined {
  const providing = [...modules.values()].filter((module) => module.providers.has(token));
  const chosen = providing.find((module) => module.exports.has(token)) ?? providing[0];
  return chosen?.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

/** One entry of a module's `providers`. */
export type Registration = ReturnType<DiscoveryService['getProviders']>[number];

/** Two modules may use one token for different classes. */
export function moduleOf({ host }: Registration): ModuleRef {
  return host?.getProviderByKey<ModuleRef>(ModuleRef).instance as ModuleRef;
}

export function isExported({ host, token }: Registration): boolean {
  return host?.exports.has(token) === true;
}

/** `exported` is a token that some module of the app is known to provide and export. */
export function findsProviderModules(modules: ModulesContainer, exported: InjectionToken): boolean {
  return (
    findProviderModule(modules, exported) instanceof ModuleRef &&
    [...modules.values()].some((module) => module.exports.has(exported))
  );
}
