import { cancelUntilIdle } from '../cancel.js';
import type { Channel } from '../driver.js';
import type { SqlStatement } from '../session.js';
import { withListsSpread } from './lists.js';
import { connectBeside, type MySqlClient } from './mysql2.js';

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

  interrupt(): Promise<void> {
    const { client } = this;
    return cancelUntilIdle({
      isIdle: () => !client._command || client.stream.destroyed,
      cancel: () => this.killQuery(),
      hangUp: () => client.stream.destroy(),
    });
  }

  discard(): void {
    this.client.destroy();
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
