import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { FcError, type Limits } from '#language';
import { connectionUnder, type KyselyClient, type KyselyTransaction } from '../compat/kysely.js';
import type { Channel, Driver, Lease, Pool, WriteEntry } from './driver.js';
import { unreachable } from './errors.js';
import type { RequestBudget } from './request-budget.js';
import { Semaphore } from './semaphore.js';

/** A lease that the ORM can run statements on too. */
export interface Reservation extends Lease {
  readonly client: KyselyClient;
}

interface OpenPool {
  readonly client: KyselyClient;
  readonly pool: Pool;
  /** For all requests. Its capacity is the default share. */
  readonly semaphore: Semaphore;
  /** For the requests whose `limits.connections` is below that share, by that number. */
  readonly narrower: Map<number, Semaphore>;
}

/** The primary or one replica: hands out its connections, each within a request's time. */
export class Server {
  private opened: OpenPool | undefined;

  constructor(
    readonly connection: AbstractSqlConnection,
    readonly driver: Driver,
  ) {}

  /** For one statement. */
  borrow(budget: RequestBudget): Promise<Lease> {
    return this.acquire(budget, (opened) => opened.pool.borrow?.() ?? reserveFrom(opened));
  }

  /** For a transaction. */
  reserve(budget: RequestBudget): Promise<Reservation> {
    return this.acquire(budget, reserveFrom);
  }

  /** The channel of a transaction that the app opened. */
  async channelOf(transaction: KyselyTransaction): Promise<Channel> {
    const { pool } = this.current() ?? (await this.open());
    return pool.channelOf(await connectionUnder(transaction));
  }

  async enterWrite(transaction: KyselyTransaction, joined: boolean): Promise<WriteEntry> {
    const { pool } = this.current() ?? (await this.open());
    return (await pool.enterWrite?.(await connectionUnder(transaction), joined)) ?? {};
  }

  /** How many connections requests may hold at once. */
  async share({ connections }: Limits): Promise<number> {
    try {
      const { pool, semaphore } = this.current() ?? (await this.open());
      return Math.min(connections ?? semaphore.capacity, pool.size);
    } catch (error) {
      throw unreachable(error);
    }
  }

  /** Whether all of its connections have been given back. */
  get isIdle(): boolean {
    return this.opened?.semaphore.isIdle ?? true;
  }

  /** Fails at the deadline while in the queue, but may outlast it while connecting: the caller races it. */
  private async acquire<L extends Lease>(
    { deadline, limits }: RequestBudget,
    take: (opened: OpenPool) => Promise<L>,
  ): Promise<L> {
    const entered: Semaphore[] = [];
    const leave = (): void => entered.forEach((semaphore) => semaphore.release());
    deadline.check();
    deadline.queuedFor = 'connection';
    try {
      const opened = this.current() ?? (await this.open());
      for (const [semaphore, capacity] of semaphoresFor(opened, limits.connections)) {
        const turn = semaphore.acquire(deadline, 1, capacity);
        if (turn) await turn;
        entered.push(semaphore);
      }
      const lease = await take(opened);
      if (!deadline.reason) return releasing(lease, leave);
      lease.release();
      throw deadline.reason;
    } catch (error) {
      leave();
      throw error instanceof FcError ? error : unreachable(error);
    } finally {
      deadline.queuedFor = undefined;
    }
  }

  /** The ORM makes a new client, with a new pool, each time that it reconnects. */
  private current(): OpenPool | undefined {
    return this.opened && this.opened.client === this.connection.getClient() ? this.opened : undefined;
  }

  private async open(): Promise<OpenPool> {
    await this.connection.ensureConnection();
    const pool = await this.driver.open(this.connection);
    // Another request may have opened it meanwhile, and there must be only one semaphore.
    this.opened = this.current() ?? {
      client: this.connection.getClient(),
      pool,
      semaphore: new Semaphore(defaultShare(pool.size)),
      narrower: new Map(),
    };
    return this.opened;
  }
}

/**
 * Holds the connection apart from any transaction on it. Kysely's transactions never give theirs back when `begin`
 * or `rollback` fails, so each restart of the database would shrink the pool for good.
 */
function reserveFrom({ client, pool }: OpenPool): Promise<Reservation> {
  return new Promise((resolve, reject) => {
    const hold = async (tied: KyselyClient): Promise<void> => {
      const channel = await pool.channelOf(await connectionUnder(tied));
      await new Promise<void>((release) => resolve({ client: tied, channel, release }));
    };
    client.connection().execute(hold).catch(reject);
  });
}

/** The app keeps a fifth of its pool, and at least one connection where there are two. */
function defaultShare(size: number): number {
  return Math.max(1, size - Math.max(1, Math.floor(size / 5)));
}

function semaphoresFor({ pool, semaphore, narrower }: OpenPool, limit = semaphore.capacity): [Semaphore, number][] {
  if (limit >= semaphore.capacity) return [[semaphore, Math.min(limit, pool.size)]];
  if (!narrower.has(limit)) narrower.set(limit, new Semaphore(limit));
  return [
    [narrower.get(limit) as Semaphore, limit],
    [semaphore, semaphore.capacity],
  ];
}

function releasing<L extends Lease>(lease: L, afterwards: () => void): L {
  return {
    ...lease,
    release() {
      lease.release();
      afterwards();
    },
  };
}
