import type { EventSubscriber } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';

const own = new WeakSet<EventSubscriber>();

/** Marks a subscriber as the engine's. It changes nothing, so a write need not prepare for it as for the app's. */
export function ownSubscriber(subscriber: EventSubscriber): EventSubscriber {
  own.add(subscriber);
  return subscriber;
}

export function appSubscribers(em: SqlEntityManager): EventSubscriber[] {
  return [...em.getEventManager().getSubscribers()].filter((each) => !own.has(each));
}
