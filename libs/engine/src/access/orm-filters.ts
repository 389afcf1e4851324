import { Utils, type EntityMetadata } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { LRUCache } from 'lru-cache';
import { FcError } from '#language';
import type { Question } from '../cache/dependencies.js';
import { compileOrmCondition, type OrmCondition } from '../compat/orm-condition.js';
import type { Eventually } from '../request/maybe-promise.js';
import type { Facts } from '../request/state.js';

export type FilterQuestion = Question<OrmCondition | null>;

/** Finds what MikroORM's filters ask of an entity's rows in a request. */
export class OrmFilters {
  private readonly questions = { all: new Map<object, FilterQuestion>(), staying: new Map<object, FilterQuestion>() };
  private readonly compiled = new LRUCache<string, OrmCondition>({ max: 2_000 });
  private readonly leaving: Readonly<Record<string, boolean>>;

  constructor(mayLeave: readonly string[] = []) {
    this.leaving = Object.fromEntries(mayLeave.map((name) => [name, false]));
  }

  /** `staying` leaves out the filters that a written row need not meet. */
  of(meta: EntityMetadata, which: 'all' | 'staying'): FilterQuestion {
    let question = this.questions[which].get(meta);
    if (!question) {
      const id = {};
      const options = which === 'staying' ? this.leaving : undefined;
      const find = (facts: Facts): Eventually<OrmCondition | null> =>
        facts.outcomes.has(id) ? (facts.outcomes.get(id) as OrmCondition | null) : this.ask(facts, id, meta, options);
      question = { id, find, key: (condition) => condition?.shape ?? '', guess: null };
      this.questions[which].set(meta, question);
    }
    return question;
  }

  /** Every request asks this for each of its tables, so it makes as few promises as it can. */
  private ask(
    { em, outcomes }: Facts,
    id: object,
    meta: EntityMetadata,
    options: object | undefined,
  ): Promise<OrmCondition | null> {
    const asking = em.applyFilters(meta.class, {}, options as never, 'read').then((where: unknown) => {
      const condition = where && Reflect.ownKeys(where).length > 0 ? this.compile(em, meta, where) : null;
      outcomes.set(id, condition);
      return condition;
    }, refuseWithoutParameters);
    outcomes.set(id, asking);
    return asking;
  }

  private compile(em: SqlEntityManager, meta: EntityMetadata, where: object): OrmCondition {
    // Classes that share a table then share their SQL.
    const table = meta.root.inheritanceType === 'sti' ? meta.root : meta;
    const print = fingerprint(where);
    if (print === undefined) return compileOrmCondition(em, table, where);
    const key = `${table.uniqueName}|${em.schema ?? ''}|${print}`;
    const condition = this.compiled.get(key) ?? compileOrmCondition(em, table, where);
    this.compiled.set(key, condition);
    return condition;
  }
}

/** A request for which the app set no tenant gets a refusal, where `em.find` would crash. */
function refuseWithoutParameters(error: unknown): never {
  if (!(error instanceof Error) || !error.message.startsWith('No arguments provided for filter')) throw error;
  throw new FcError('FORBIDDEN', 'This request lacks what the app needs to tell which rows are yours.', {
    cause: error,
  });
}

/** Equal conditions have equal prints. Undefined for anything but plain data, such as raw SQL or an entity. */
function fingerprint(value: unknown): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || ['number', 'boolean', 'undefined'].includes(typeof value)) return String(value);
  if (!Array.isArray(value) && !Utils.isPlainObject(value)) return undefined;
  if (Object.getOwnPropertySymbols(value).length > 0) return undefined;
  let print = Array.isArray(value) ? '[' : '{';
  for (const [key, item] of Object.entries(value as object)) {
    const inner = fingerprint(item);
    if (inner === undefined) return undefined;
    print += `${JSON.stringify(key)}:${inner},`;
  }
  return `${print})`;
}
