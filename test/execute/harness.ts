import { defineEntity, p, type InferEntity } from '@mikro-orm/core';
import { MikroORM, type Options, type SqlEntityManager } from '@mikro-orm/sql';
import { DEFAULT_LIMITS, type Limits } from '#language';
import { databaseOf } from '../../libs/engine/src/databases/index.js';
import { Executor } from '../../libs/engine/src/execute/executor.js';
import type { SqlStatement } from '../../libs/engine/src/execute/driver.js';
import { RequestBudget } from '../../libs/engine/src/execute/request-budget.js';
import type { Cancellation, ReadOptions, SessionOptions } from '../../libs/engine/src/execute/session.js';
import type { Work } from '../../libs/engine/src/execute/session.js';
import { createDatabase, type TestDatabase } from '../support/database.js';

export const Note = defineEntity({ name: 'Note', properties: { id: p.integer().primary(), text: p.string() } });
export type Note = InferEntity<typeof Note>;

export const TEXTS: SqlStatement = { text: `select coalesce(string_agg(text, ',' order by text), '') from note` };

type Call<Options> = Omit<Options, 'budget'> & { readonly cancellation?: Cancellation };

export interface Harness {
  readonly orm: MikroORM;
  /** Gives each call a budget of its own. */
  readonly executor: {
    read<T>(options: Call<ReadOptions>, work: Work<T>): Promise<T>;
    write<T>(options: Call<SessionOptions>, work: Work<T>): Promise<T>;
  };
  em(): SqlEntityManager;
  /** One statement as a plain read. */
  ask(
    statement: string | SqlStatement,
    values?: unknown[],
    options?: Partial<Call<ReadOptions>>,
  ): Promise<string | null>;
}

export interface PostgresHarness extends Harness {
  readonly url: string;
  readonly sql: TestDatabase['sql'];
}

export interface HarnessSetup {
  readonly orm?: Partial<Options>;
  readonly limits?: Partial<Limits>;
  readonly preparedStatements?: boolean;
}

/** The execution stage alone, over a table of notes. */
export async function harnessOver(options: Partial<Options>, setup: HarnessSetup = {}): Promise<Harness> {
  const orm = await MikroORM.init({ entities: [Note], ...options, ...setup.orm });
  await orm.schema.create();
  const driver = databaseOf(orm.em.getPlatform()).driver(orm.config, setup.preparedStatements ?? true);
  const inner = new Executor(driver);
  const budgeted =
    (method: 'read' | 'write') =>
    async ({ cancellation, ...options }, work) => {
      const budget = new RequestBudget({ ...DEFAULT_LIMITS, timeoutMs: 60_000, ...setup.limits }, cancellation);
      return inner[method]({ ...options, budget }, work).finally(() => budget.end());
    };
  const executor: Harness['executor'] = { read: budgeted('read'), write: budgeted('write') };
  const em = (): SqlEntityManager => orm.em.fork();
  return {
    orm,
    executor,
    em,
    ask: (statement, values = [], options = {}) =>
      executor.read({ em: em(), snapshot: false, primary: false, ...options }, (session) =>
        session.run(typeof statement === 'string' ? { text: statement } : statement, values),
      ),
  };
}

/** Runs a test against a fresh PostgreSQL database. */
export function withPostgres(setup: HarnessSetup, test: (harness: PostgresHarness) => Promise<void>) {
  return async (): Promise<void> => {
    const { url, ormOptions, sql, drop } = await createDatabase();
    const harness = await harnessOver(ormOptions as Partial<Options>, setup);
    try {
      await test({ ...harness, url, sql });
    } finally {
      await harness.orm.close();
      await drop();
    }
  };
}

/** A client that can be made to leave. */
export function leavingClient(): { cancellation: Cancellation; leave(): void } {
  const listeners = new Set<() => void>();
  return {
    cancellation: {
      onCancel(listener) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    },
    leave: () => listeners.forEach((listener) => listener()),
  };
}
