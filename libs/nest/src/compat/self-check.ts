import type { InjectionToken } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { incompatible } from '#engine';
import { readsInjectionMetadata } from './injection-metadata.js';
import { detectsGlobalInterceptors, detectsInterceptors } from './interceptors.js';
import { findsProviderModules } from './provider-module.js';

export const TESTED_RANGE = '^11 || ^12';

/**
 * Throws if an internal of Nest has changed, since an interceptor could then be skipped or the wrong instance of a
 * guard be used. `exported` is a token that the calling module provides and exports.
 */
export function checkNestInternals(modules: ModulesContainer, exported: InjectionToken): void {
  check('@nestjs/common', 'the interceptors of a controller cannot be detected', detectsInterceptors);
  check('@nestjs/common', 'the scope and dependencies of a class cannot be read', readsInjectionMetadata);
  check('@nestjs/core', 'global interceptors cannot be detected', detectsGlobalInterceptors);
  check('@nestjs/core', 'the module of a provider cannot be found', () => findsProviderModules(modules, exported));
}

export function check(library: string, failure: string, works: () => boolean): void {
  let cause: unknown;
  try {
    if (works()) return;
  } catch (error) {
    cause = error;
  }
  throw incompatible({ name: library, tested: TESTED_RANGE }, failure, cause);
}
