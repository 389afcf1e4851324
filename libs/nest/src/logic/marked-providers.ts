import { EntitySchema } from '@mikro-orm/core';
import type { DiscoveryService } from '@nestjs/core';
import type { ListenerMethod, ListenerTarget } from '#engine';
import { isExported, type Registration } from '../compat/provider-module.js';
import { type Heard, LISTENS, type Marked, OPERATION } from './decorators.js';

const METHODS: readonly ListenerMethod[] = ['beforeWrite', 'afterWrite', 'afterCommit'];

/** A provider whose class has `@WriteListener` or `@Operation`. */
export interface MarkedProvider {
  readonly registration: Registration;
  readonly type: Marked;
  /** Whether it has a method, or a property that is a function. */
  has(method: string): boolean;
}

/**
 * In the order in which Nest found them. A class that several modules provide counts once, as the exported one if there
 * is any. Each instance that a factory makes counts by itself.
 */
export function markedProviders(discovery: DiscoveryService): MarkedProvider[] {
  const found = new Map<unknown, MarkedProvider>();
  for (const registration of discovery.getProviders()) {
    const { token, metatype, instance, isAlias } = registration;
    // A test may have put a double in a provider's place, which only the token still tells of.
    const type = [(instance as object | null | undefined)?.constructor, metatype, token].find(isMarked);
    if (!type || isAlias) continue;
    const key: unknown = [metatype, token].includes(type as never) ? type : instance;
    const known = found.get(key)?.registration;
    const isRepeat = Boolean(instance) && [...found.values()].some((each) => each.registration.instance === instance);
    if (isRepeat || (known && (isExported(known) || !isExported(registration)))) continue;
    const holders: unknown[] = [instance, (type as { prototype?: unknown }).prototype];
    const has = (method: string): boolean =>
      holders.some((each) => typeof Reflect.get(Object(each), method) === 'function');
    found.set(key, { registration, type, has });
  }
  return [...found.values()];
}

/** Nest would accept the marks there, and nothing would call them. */
export function markedControllers(discovery: DiscoveryService): string[] {
  return discovery.getControllers().flatMap(({ metatype }) => (isMarked(metatype) ? metatype.name : []));
}

function isMarked<T>(candidate: T): candidate is T & Marked {
  return typeof candidate === 'function' && (LISTENS in candidate || OPERATION in candidate);
}

export function methodsOf(provider: MarkedProvider): ListenerMethod[] {
  return METHODS.filter((method) => provider.has(method));
}

export function toTarget(heard: Heard): ListenerTarget {
  return heard instanceof EntitySchema ? (heard.meta.class as ListenerTarget) : heard;
}
