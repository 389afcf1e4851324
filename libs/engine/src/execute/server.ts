import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { FcError } from '#language';
import { connectionUnder, type KyselyClient, type KyselyTransaction } from '../compat/kysely.js';
import type { Deadline } from './deadline.js';
import type { Channel, Driver, Lease, Pool, WriteEntry } from './driver.js';
import { unreachable } from './errors.js';
import { Semaphore } from './semaphore.js';

/** A lease that the ORM can run statements on too. */
export interface Reservation extends Lease {
  readonly client: KyselyClient;
}

interface OpenPool {
  readonly client: KyselyClient;
  readonly pool: Pool;
  readonly semaphore: Semaphore;
}

/** The primary or one replica: hands out its connections, each within a request's time. */
export class Server {
  private opened: OpenPool | undefined;

  constructor(
    readonly connection: AbstractSqlConnection,
    readonly driver: Driver,
  ) {}

  /** For one statement. */
  borrow(deadline: Deadline): Promise<Lease> {
    return this.acquire(deadline, (opened) => opened.pool.borrow?.() ?? reserveFrom(opened));
  }

  /** For a transaction. */
  reserve(deadline: Deadline): Promise<Reservation> {
    return this.acquire(deadline, reserveFrom);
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

  /** Fails at the deadline while in the queue, but may outlast it while connecting: the caller races it. */
  private async acquire<L extends Lease>(deadline: Deadline, take: (opened: OpenPool) => Promise<L>): Promise<L> {
    let entered: Semaphore | undefined;
    deadline.queued = true;
    try {
      const opened = this.current() ?? (await this.open());
      const turn = opened.semaphore.acquire(deadline);
      if (turn) await turn;
      entered = opened.semaphore;
      const lease = await take(opened);
      if (!deadline.reason) return releasing(lease, entered);
      lease.release();
      throw deadline.reason;
    } catch (error) {
      entered?.release();
      throw error instanceof FcError ? error : unreachable(error);
    } finally {
      deadline.queued = false;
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
    this.opened = this.current() ?? { client: this.connection.getClient(), pool, semaphore: new Semaphore(pool.size) };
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

function releasing<L extends Lease>(lease: L, semaphore: Semaphore): L {
  return {
    ...lease,
    release() {
      lease.release();
      semaphore.release();
    },
  };
}
