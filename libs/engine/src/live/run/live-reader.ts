import { inspect } from 'node:util';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Limits } from '#language';
import { hooksOf } from '../../compat/orm-connection.js';
import type { Executor } from '../../execute/executor.js';
import { Semaphore } from '../../execute/semaphore.js';
import type { Send, Session, SessionOptions } from '../../execute/session.js';
import type { Follower, FollowOptions, FollowWork, SendPlan } from '../../pipeline/follower.js';
import type { Watch } from '../../read/watch/watches.js';
import type { RequestState } from '../../request/state.js';
import type { ManyRuns } from '../../sql/dialect.js';
import { type Cost, SharedRuns } from './shared-runs.js';

/** Nothing is left out, and unlike in JSON no two values look alike. */
const AS_KEY = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity };

/** One run of a live query, as the reader sees it. */
export interface Reading {
  /** The first run is an ordinary request. Later ones keep to a share of the connections. */
  readonly isFirst: boolean;
  readonly standsAlone: boolean;
  readonly cost: Cost;
  /** Called before the statement is sent, so that no commit can fall between the two. */
  watch(watches: readonly Watch[], state: RequestState, mayLookUp: boolean): void;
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
      read: (options, work) => {
        reading.cost.budget = options.budget;
        const session = sessionKeyOf(options.em);
        const watching = (opened: Session, send: SendPlan): ReturnType<typeof work> =>
          work(opened, (plan, values, state) => {
            // Under row-level security a look-up, which has no caller, would miss rows.
            reading.watch(plan.watches ?? [], state, session === '');
            return send(plan, values, state);
          });
        return options.snapshot || session === undefined
          ? this.readAlone(reading, options, watching)
          : this.readShared(reading, options, session, watching);
      },
    };
  }

  private readAlone<T>(reading: Reading, options: FollowOptions, work: FollowWork<T>): Promise<T> {
    return this.withConnection(reading, options, () =>
      this.executor.read({ ...options, primary: true }, (opened) =>
        work(opened, (plan, values) => opened.run(plan.statement, values)),
      ),
    );
  }

  private readShared<T>(
    reading: Reading,
    { em, budget }: SessionOptions,
    session: string,
    work: FollowWork<T>,
  ): Promise<T> {
    const { cost, standsAlone } = reading;
    return this.executor.readByStatement({ em, budget }, (sendNow) => {
      const send: Send = (statement, values, within) =>
        this.withConnection(reading, { em, budget: within }, () => sendNow(statement, values, within));
      const opened: Session = { em, run: (statement, values) => send(statement, values, budget) };
      return work(opened, (plan, values) =>
        this.shared.answer({ plan, values, session, budget, send, standsAlone, cost }),
      );
    });
  }

  private async withConnection<T>(
    { isFirst }: Reading,
    { em, budget }: SessionOptions,
    work: () => Promise<T>,
  ): Promise<T> {
    const connections = isFirst ? undefined : (this.connections ?? (await this.share(em, budget.limits)));
    await connections?.acquire(budget.deadline);
    try {
      return await work();
    } finally {
      connections?.release();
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
