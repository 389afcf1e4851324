import { cancelUntilIdle } from '../cancel.js';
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

  interrupt(): Promise<void> {
    const { client } = this;
    return cancelUntilIdle({
      isIdle: () => client.readyForQuery || client.connection.stream.destroyed,
      cancel: () => requestCancel(client),
      hangUp: () => client.connection.stream.destroy(),
    });
  }

  discard(): void {
    // The pool drops a client that is ending, whoever releases it.
    void this.client.end();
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
