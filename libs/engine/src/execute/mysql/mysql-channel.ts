import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from '../driver.js';
import type { SqlStatement } from '../session.js';
import { withListsSpread } from './lists.js';
import { connectBeside, type MySqlClient } from './mysql2.js';

/** A `kill` that arrives before its statement is ignored, so it is sent again after each of these waits. */
const KILL_WAITS_MS = [10, 50, 250, 750];
const KILL_TIMEOUT_MS = 2000;

/** One connection of mysql2's. */
export class MySqlChannel implements Channel {
  readonly maxParameters = 65_535;

  constructor(private readonly client: MySqlClient) {}

  query(_statement: SqlStatement, template: string, lists: readonly unknown[]): Promise<string | null> {
    const { text, values } = withListsSpread(template, lists);
    const statement = { sql: text, rowsAsArray: true } as const;
    return new Promise((resolve, reject) => {
      this.client.execute(statement, values, (error, rows) => {
        // Clients choose the texts, and the server has one small store of prepared statements for all its users.
        if (!this.client.stream.destroyed) this.client.unprepare(statement);
        if (error) reject(error);
        else resolve((rows?.[0]?.[0] as string | Buffer | null | undefined)?.toString() ?? null);
      });
    });
  }

  async interrupt(): Promise<void> {
    for (const wait of KILL_WAITS_MS) {
      if (this.idle) return;
      if (!(await this.killQuery())) break;
      await sleep(wait);
    }
    // The server cannot be reached or does not listen. Hanging up at least ends the wait and the transaction.
    if (!this.idle) this.client.stream.destroy();
  }

  discard(): void {
    this.client.destroy();
  }

  private get idle(): boolean {
    return !this.client._command || this.client.stream.destroyed;
  }

  private killQuery(): Promise<boolean> {
    return new Promise((resolve) => {
      const control = connectBeside(this.client);
      control.on('error', () => resolve(false));
      control.query({ sql: `kill query ${this.client.threadId}`, timeout: KILL_TIMEOUT_MS }, (error) => {
        control.destroy();
        resolve(!error);
      });
    });
  }
}
