// `ModuleRef.introspect` knows only providers. For any other class, its scope has to be read from its decorators.
import { Inject, Injectable, Scope, type InjectionToken, type Type } from '@nestjs/common';

const SCOPE_OPTIONS_METADATA = 'scope:options';
const SELF_DECLARED_DEPS_METADATA = 'self:paramtypes';

/** The scope given to `@Injectable`. */
export function declaredScope(type: Type): Scope | undefined {
  return (Reflect.getMetadata(SCOPE_OPTIONS_METADATA, type) as { scope?: Scope } | undefined)?.scope;
}

/** The types of the constructor's parameters, and the tokens given to `@Inject` on them. */
export function constructorDependencies(type: Type): InjectionToken[] {
  const types = (Reflect.getMetadata('design:paramtypes', type) ?? []) as Type[];
  const injected = (Reflect.getMetadata(SELF_DECLARED_DEPS_METADATA, type) ?? []) as { param: InjectionToken }[];
  return [...types, ...injected.map(({ param }) => param)];
}

export function readsInjectionMetadata(): boolean {
  @Injectable({ scope: Scope.REQUEST })
  class Sample {
    constructor(@Inject('token') readonly dependency: unknown) {}
  }
  return declaredScope(Sample) === Scope.REQUEST && constructorDependencies(Sample).includes('token');
}
