import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from '../driver.js';
import { schemaChanged } from '../failures.js';
import { RetryRequest } from '../retry.js';
import type { SqlStatement } from '../session.js';
import { requestCancel } from './cancel-request.js';
import { endsConnection, isStalePlan, isUnknownStatement } from './explain.js';
import { PgQuery, type Preparation } from './pg-query.js';
import type { PgClient } from './pg.js';
import { PreparedStatements, UNNAMED } from './prepared-statements.js';
import type { StatementNames } from './statement-names.js';

/** A cancellation that arrives before its statement is ignored, so it is sent again after each of these waits. */
const CANCEL_WAITS_MS = [10, 50, 250, 750];

/** One connection of pg's. */
export class PgChannel implements Channel {
  readonly maxParameters = 65_535;
  private readonly prepared: PreparedStatements;

  constructor(
    private readonly client: PgClient,
    private readonly names: StatementNames | undefined,
  ) {
    this.prepared = new PreparedStatements(client.connection);
  }

  query(statement: SqlStatement, text: string, values: readonly unknown[]): Promise<string | null> {
    return new Promise((resolve, reject) => {
      const preparation = this.preparationOf(statement, text);
      const done = (error: Error | null, answer: string | null = null): void =>
        error ? reject(this.recoverFrom(error, preparation)) : resolve(answer);
      this.client.query(new PgQuery(text, values, preparation, done));
    });
  }

  async interrupt(): Promise<void> {
    for (const wait of CANCEL_WAITS_MS) {
      if (this.idle) return;
      if (!(await requestCancel(this.client))) break;
      await sleep(wait);
    }
    // The server cannot be reached or does not listen. Hanging up at least ends the wait and the transaction.
    if (!this.idle) this.client.connection.stream.destroy();
  }

  discard(): void {
    // The pool drops a client that is ending, whoever releases it.
    void this.client.end();
  }

  private get idle(): boolean {
    return this.client.readyForQuery || this.client.connection.stream.destroyed;
  }

  private preparationOf(statement: SqlStatement, text: string): Preparation {
    const name = this.names?.nameOf(statement, text);
    return this.names && name ? this.prepared.prepare(name, text, this.names.generation) : UNNAMED;
  }

  /** Puts right what would make the next statement fail too, and gives the error to report. */
  private recoverFrom(error: Error, { name, parse }: Preparation): Error {
    if (endsConnection(error)) this.discard();
    if (name && isUnknownStatement(error)) this.prepared.forget(name);
    if (!this.names || parse || !isStalePlan(error)) return error;
    this.names.generation++;
    return new RetryRequest(schemaChanged(error));
  }
}
