// The public `ModuleRef.get(token, { strict: false })` takes the last match in the app. That may be a private copy in
// some module, or the instance that Nest made for a `@UseGuards` elsewhere, where we want the exported provider.
import type { InjectionToken } from '@nestjs/common';
import { ModuleRef, type ModulesContainer } from '@nestjs/core';

/** The module that provides the token. Of several, the first that also exports it, or else the first. */
export function findProviderModule(modules: ModulesContainer, token: InjectionToken): ModuleRef | undefined {
  const providing = [...modules.values()].filter((module) => module.providers.has(token));
  const chosen = providing.find((module) => module.exports.has(token)) ?? providing[0];
  return chosen?.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

/** `exported` is a token that some module of the app is known to provide and export. */
export function findsProviderModules(modules: ModulesContainer, exported: InjectionToken): boolean {
  return (
    findProviderModule(modules, exported) instanceof ModuleRef &&
    [...modules.values()].some((module) => module.exports.has(exported))
  );
}
