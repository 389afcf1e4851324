import { clearTimeout, setTimeout } from 'node:timers';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { isPgPool, type PgListener, pgListener, type PgPool } from '../../compat/pg.js';
import type { LiveBus } from '../../execute/bus.js';

const CHANNEL = 'fatcoach_live';
/** A connection that the network has dropped says nothing, so it is asked this often. */
const PING_MS = 10_000;
const PATIENCE_MS = 5000;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 2000;

/** `LISTEN` and `NOTIFY` on a connection of its own, outside the pool. Without pg, there is no other instance. */
export async function notificationBus(connection: AbstractSqlConnection): Promise<LiveBus | undefined> {
  const pool = await connection.getNativeClient().catch(() => undefined);
  return isPgPool(pool) ? new Notifications(pool) : undefined;
}

class Notifications implements LiveBus {
  private client?: PgListener;
  private timer?: NodeJS.Timeout;
  private retryMs = FIRST_RETRY_MS;
  private isStopped = false;
  private onMessage: (message: string) => void = () => undefined;
  private onGap: () => void = () => undefined;
  /** pg takes one query at a time. */
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly pool: PgPool) {}

  publish(message: string): Promise<unknown> {
    return this.ask('select pg_notify($1, $2)', [CHANNEL, message]);
  }

  async subscribe(onMessage: (message: string) => void, onGap: () => void): Promise<() => Promise<void>> {
    [this.onMessage, this.onGap] = [onMessage, onGap];
    await this.connect();
    return async () => {
      this.isStopped = true;
      clearTimeout(this.timer);
      await this.client?.end();
    };
  }

  private async connect(): Promise<void> {
    const client = pgListener(this.pool, PATIENCE_MS);
    client.on('error', () => this.lose(client));
    client.on('end', () => this.lose(client));
    client.on('notification', ({ payload }) => this.onMessage(payload ?? ''));
    try {
      await client.connect();
      await client.query(`listen ${CHANNEL}`);
    } catch (error) {
      client.connection.stream.destroy();
      throw error;
    }
    if (this.isStopped) return client.end();
    [this.client, this.retryMs] = [client, FIRST_RETRY_MS];
    this.pingLater();
  }

  private ask(text: string, values?: readonly string[]): Promise<unknown> {
    const answer = this.last.then(async () => {
      const { client } = this;
      if (!client) throw new Error('The connection for LISTEN is down.');
      try {
        return await client.query(text, values);
      } catch (error) {
        this.lose(client);
        throw error;
      }
    });
    this.last = answer.catch(() => undefined);
    return answer;
  }

  private pingLater(): void {
    const ping = (): void =>
      void this.ask('select 1').then(
        () => this.pingLater(),
        () => undefined,
      );
    this.schedule(ping, PING_MS);
  }

  private lose(client: PgListener): void {
    if (client !== this.client) return;
    this.client = undefined;
    client.connection.stream.destroy();
    this.reconnectLater();
  }

  private reconnectLater(): void {
    this.schedule(() => void this.connect().then(this.onGap, () => this.reconnectLater()), this.retryMs);
    this.retryMs = Math.min(this.retryMs * 2, LAST_RETRY_MS);
  }

  private schedule(work: () => void, delayMs: number): void {
    clearTimeout(this.timer);
    if (!this.isStopped) this.timer = setTimeout(work, delayMs).unref();
  }
}
