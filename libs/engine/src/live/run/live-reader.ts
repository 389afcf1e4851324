import { inspect } from 'node:util';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Limits } from '#language';
import { hooksOf } from '../../compat/orm-connection.js';
import type { Executor } from '../../execute/executor.js';
import type { RequestBudget } from '../../execute/request-budget.js';
import { Semaphore } from '../../execute/semaphore.js';
import type { Send, Session } from '../../execute/session.js';
import type { Follower } from '../../pipeline/follower.js';
import type { Watch } from '../../read/watch/watches.js';
import type { RequestState } from '../../request/state.js';
import type { ManyRuns } from '../../sql/dialect.js';
import { SharedRuns } from './shared-runs.js';

/** Nothing is left out, and unlike in JSON no two values look alike. */
const AS_KEY = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity };

/** One run of a live query, as the reader sees it. */
export interface Reading {
  /** The first run is an ordinary request. Later ones keep to a share of the connections. */
  readonly isFirst: boolean;
  readonly standsAlone: boolean;
  /** How long its own statements held a connection. */
  databaseMs: number;
  /** Called before the statement is sent, so that no commit can fall between the two. */
  watch(watch: Watch, state: RequestState, mayLookUp: boolean): void;
}

/** Gives live queries their statements. All go to the primary, since a replica may not have the commit yet. */
export class LiveReader {
  private readonly shared: SharedRuns;
  private connections?: Semaphore;

  constructor(
    private readonly executor: Executor,
    manyRuns: ManyRuns | undefined,
  ) {
    this.shared = new SharedRuns(manyRuns);
  }

  followerFor(reading: Reading): Follower {
    return {
      read: ({ em, budget, snapshot }, work) => {
        const session = sessionKeyOf(em);
        const watch = (watches: readonly Watch[] = [], state: RequestState): void => {
          // Under row-level security a look-up, which has no caller, would miss rows.
          for (const each of watches) reading.watch(each, state, session === '');
        };

        if (snapshot || session === undefined) {
          const own = (opened: Session): ReturnType<typeof work> =>
            work(opened, (plan, values, state) => {
              watch(plan.watches, state);
              return opened.run(plan.statement, values);
            });
          return this.inTurn(reading, em, budget, () =>
            this.executor.read({ em, budget, snapshot, primary: true }, own),
          );
        }

        return this.executor.readByStatement({ em, budget }, (sendNow) => {
          const send: Send = (statement, values, within) =>
            this.inTurn(reading, em, within, () => sendNow(statement, values, within), within === budget);
          return work({ em, run: (statement, values) => send(statement, values, budget) }, (plan, values, state) => {
            watch(plan.watches, state);
            return this.shared.answer({ plan, values, session, budget, send, standsAlone: reading.standsAlone });
          });
        });
      },
    };
  }

  private async inTurn<T>(
    reading: Reading,
    em: SqlEntityManager,
    budget: RequestBudget,
    work: () => Promise<T>,
    isOwn = true,
  ): Promise<T> {
    const connections = reading.isFirst ? undefined : (this.connections ?? (await this.share(em, budget.limits)));
    await connections?.acquire(budget.deadline);
    const startedAt = performance.now();
    try {
      return await work();
    } finally {
      connections?.release();
      if (isOwn) reading.databaseMs += performance.now() - startedAt;
    }
  }

  /** Half of what requests may hold. */
  private async share(em: SqlEntityManager, limits: Limits): Promise<Semaphore> {
    const all = await this.executor.connectionsFor(em, { ...limits, connections: undefined });
    return (this.connections ??= new Semaphore(Math.ceil(all / 2)));
  }
}

/** What the database is told of the caller. Undefined where a hook of the app's may tell it anything. */
function sessionKeyOf(em: SqlEntityManager): string | undefined {
  if (hooksOf(em.config, em.getConnection('write')).onReserveConnection) return undefined;
  const context = em.getSessionContext();
  return context ? inspect(context, AS_KEY) : '';
}
