import { TransactionContext } from '@mikro-orm/core';
import type { Entity } from '#checker';
import { keepingStoredValues } from '../../compat/stored-values.js';
import { flushLeftovers } from '../../execute/pending-changes.js';
import { traced } from '../../execute/tracing.js';
import type { Warn } from '../../execute/transaction-events.js';
import type { Change, ListenerMethod } from '../../request/changes.js';
import type { Schema } from '../../schema/schema.js';
import type { HeardChange, Listeners } from '../../write/context.js';
import { hears, type Invocation, type Listener } from './app-logic.js';
import type { Attempt, Attempts } from './attempt.js';

interface Surroundings {
  readonly listeners: readonly Listener[];
  readonly schema: Schema;
  readonly attempts: Attempts;
  readonly warn: Warn;
}

/** The changes of one statement. */
interface Batch {
  readonly changes: readonly HeardChange[];
  isUndone: boolean;
}

/** By the outermost attempt: its statements and those of its parts, in the order in which they took effect. */
const uncommitted = new WeakMap<Attempt, Batch[]>();

const NOTHING = (): Promise<void> => Promise.resolve();

/** Calls the app's listeners for the statements of one attempt. */
export class ListenerCalls implements Listeners {
  readonly exist: boolean;
  private batches: Batch[] | undefined;

  constructor(
    private readonly app: Surroundings,
    private readonly attempt: Attempt,
  ) {
    this.exist = app.listeners.length > 0;
  }

  /** Before any part can begin, since the outermost request speaks for all of them after the commit. */
  async begin(): Promise<void> {
    const { attempt } = this;
    if (!this.app.listeners.some(({ methods }) => methods.includes('afterCommit'))) return;
    const batches: Batch[] = (this.batches = []);
    if (!attempt.parent) uncommitted.set(attempt, []);
    await attempt.session.listenToEnd?.({
      beforeCommit: NOTHING,
      afterCommit: () => (attempt.parent ? NOTHING() : this.afterCommit()),
      // A part can be undone alone, by its own savepoint or by one that the app's code has set around it.
      afterRollback: async () => batches.forEach((batch) => (batch.isUndone = true)),
    });
  }

  hear(master: Entity, method: ListenerMethod): boolean {
    return this.app.listeners.some(
      (listener) => listener.methods.includes(method) && hears(this.app.schema, listener, master),
    );
  }

  beforeWrite(changes: readonly HeardChange[]): Promise<void> {
    return this.inTransaction('beforeWrite', changes);
  }

  afterWrite(changes: readonly HeardChange[]): Promise<void> {
    if (this.batches) {
      const batch = { changes, isUndone: false };
      this.batches.push(batch);
      uncommitted.get(this.attempt.root)?.push(batch);
    }
    return this.inTransaction('afterWrite', changes);
  }

  private async inTransaction(method: ListenerMethod, changes: readonly HeardChange[]): Promise<void> {
    const { attempt } = this;
    const { em } = attempt.session;
    for (const [listener, heard] of this.callsFor(method, changes)) {
      // Guards may have left changes there, and earlier statements stale entities.
      await flushLeftovers(em);
      em.clear();
      await call(listener, method, heard, { caller: attempt.options.caller, em, dryRun: attempt.dryRun });
      await attempt.settle();
      await keepingStoredValues(em, () => em.flush());
      em.clear();
    }
  }

  /** The outcome is certain by now. An error must neither change the answer nor keep the next listener from its call. */
  private async afterCommit(): Promise<void> {
    const { attempt } = this;
    const changes = (uncommitted.get(attempt) ?? []).flatMap((batch) => (batch.isUndone ? [] : batch.changes));
    uncommitted.delete(attempt);
    for (const [listener, heard] of this.callsFor('afterCommit', changes)) {
      const em = attempt.session.em.fork({ clear: true, disableContextResolution: true });
      const invocation = { caller: attempt.options.caller, em, dryRun: false };
      try {
        await this.app.attempts.within({ depth: attempt.depth }, () =>
          TransactionContext.create(em, () => call(listener, 'afterCommit', heard, invocation)),
        );
      } catch (error) {
        this.app.warn(
          `${listener.name} failed in afterCommit: ${(error as Error | undefined)?.stack ?? String(error)}`,
        );
      }
    }
  }

  private callsFor(method: ListenerMethod, changes: readonly HeardChange[]): [Listener, Change[]][] {
    const masters = [...new Set(changes.flatMap(({ masters }) => masters))];
    return this.app.listeners.flatMap((listener): [Listener, Change[]][] => {
      const heard = new Set(
        masters.filter((each) => listener.methods.includes(method) && hears(this.app.schema, listener, each)),
      );
      return heard.size > 0
        ? [
            [
              listener,
              changes.flatMap(({ masters, change }) => (masters.some((each) => heard.has(each)) ? change : [])),
            ],
          ]
        : [];
    });
  }
}

function call(listener: Listener, method: ListenerMethod, changes: Change[], invocation: Invocation): Promise<unknown> {
  const attributes = { 'fatcoach.listener': `${listener.name}.${method}` };
  return traced('fatcoach.listener', attributes, () => listener.call(method, changes, invocation));
}
