import { jest } from '@jest/globals';
import { defineEntity, MetadataProvider, p } from '@mikro-orm/core';
import { Logger } from '@nestjs/common';
import { defineMarks, type EntityMarks } from 'fatcoach';
import { afterTest, startApp, type AppSetup, type Json, type TestApp } from '../support/index.js';

/* For tests that each need a small model of their own. */

export const LINKED = { relation: 'linked' } as const;
export const OWNED = { relation: 'owned' } as const;

/** An entity with a generated `id`, unless it has a key or a base, or is an embeddable. */
export function table(name: string, properties: Json, options: Json = {}): Json {
  const hasKey = options.keyed || options.extends || options.embeddable;
  return defineEntity({
    name,
    properties: { ...(hasKey ? {} : { id: p.integer().primary() }), ...properties },
    ...options,
  });
}

/** Marks a master, or with `role` anything else. Masters without `access` are open. */
export function mark(entity: Json, properties: Json = {}, more: Json = {}): EntityMarks {
  return defineMarks(entity, { role: 'master', properties, ...more });
}

export const markDetail = (entity: Json, properties: Json = {}, more: Json = {}) =>
  mark(entity, properties, { role: 'detail', ...more });

/** Marks on an embeddable or a subclass, which take no role. */
export const markPart = (entity: Json, properties: Json = {}, more: Json = {}) =>
  mark(entity, properties, { role: undefined, ...more });

type Setup = Omit<AppSetup, 'entities'> & { unmarked?: Json[] };

export function modelSetup(marks: EntityMarks[], { unmarked = [], ...setup }: Setup = {}): AppSetup {
  return {
    ...setup,
    entities: [...new Set([...marks.map(({ entity }) => entity as Json), ...unmarked])],
    orm: { metadataProvider: MetadataProvider, ...setup.orm },
    options: { access: true, marks, ...setup.options },
  };
}

export const serve = (marks: EntityMarks[], setup?: Setup): Promise<TestApp> => startApp(modelSetup(marks, setup));

/** Fills with what is logged as a warning, until the test ends. */
export function warnings(): string[] {
  const logged: string[] = [];
  const spy = jest.spyOn(Logger.prototype, 'warn').mockImplementation((message) => void logged.push(message));
  afterTest(() => spy.mockRestore());
  return logged;
}
