import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Eventually } from './eventually.js';
import type { Facts } from './facts.js';

/** Something about a request that decides the shape of its plan: a rule's outcome, whether an argument is null. */
export interface Question<T> {
  /** Questions with the same id are asked once. */
  readonly id: unknown;
  find(facts: Facts): Eventually<T>;
  /** Requests whose answers have the same key share a plan. */
  key(answer: T): string;
  /** Stands in while an answer that takes time is awaited. A wrong guess costs a second compilation. */
  readonly guess?: T;
}

/** The only way in which a compilation learns about its request, so that no plan can hold one caller's values. */
export interface Probe {
  /** For making query builders. Its schema is a question like any other. */
  readonly em: SqlEntityManager;
  ask<T>(question: Question<T>): T;
}

/** Asks a question whose answer is its own key. */
export function askFor<T extends string | boolean>(probe: Probe, find: (facts: Facts) => T): T {
  return probe.ask({ id: find, find, key: String });
}
