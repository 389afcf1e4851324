import { EntitySchema } from '@mikro-orm/core';
import type { InjectionToken } from '@nestjs/common';
import type { DiscoveryService } from '@nestjs/core';
import type { ListenerMethod, ListenerTarget } from '#engine';
import { type Heard, LISTENS, type Marked, OPERATION } from './decorators.js';

const METHODS: readonly ListenerMethod[] = ['beforeWrite', 'afterWrite', 'afterCommit'];

/** A provider whose class has `@WriteListener` or `@Operation`. */
export interface MarkedProvider {
  readonly token: InjectionToken;
  readonly type: Marked;
  /** Whether it has a method, or a property that is a function. */
  has(method: string): boolean;
}

/** Each class once, though several modules or tokens may provide it. In the order in which Nest found them. */
export function markedProviders(discovery: DiscoveryService): MarkedProvider[] {
  const found = new Map<Marked, MarkedProvider>();
  for (const { token, metatype, instance } of discovery.getProviders()) {
    // A test may have put a double in a provider's place, which only the token still tells of.
    const type = [(instance as object | null | undefined)?.constructor, metatype, token].find(isMarked);
    if (!type || found.has(type)) continue;
    const holders: unknown[] = [instance, (type as { prototype?: unknown }).prototype];
    const has = (method: string): boolean =>
      holders.some((each) => typeof Reflect.get(Object(each), method) === 'function');
    found.set(type, { token, type, has });
  }
  return [...found.values()];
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
