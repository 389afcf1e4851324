import { PgQuery, type PgClient, type PgPool, type Preparation, submittable } from '../../../compat/pg.js';
import { cancelUntilIdle } from '../../../execute/cancellation.js';
import type { Channel, SqlStatement } from '../../../execute/driver.js';
import { schemaChanged, unreachable } from '../../../execute/errors.js';
import { RetryRequest } from '../../../execute/retry.js';
import { endsConnection, isStalePlan, isUnknownStatement } from '../errors.js';
import { requestCancel } from './cancel-request.js';
import { PreparedStatements, UNNAMED, type StatementNames } from './prepared-statements.js';

/** One connection of pg's. */
export class PgChannel implements Channel {
  readonly maxParameters = 65_535;
  private readonly prepared: PreparedStatements;

  constructor(
    private readonly pool: PgPool,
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
      this.client.query(submittable(this.pool, new PgQuery(text, values, preparation, done)));
    });
  }

  interrupt(): Promise<void> {
    const { client } = this;
    return cancelUntilIdle({
      isIdle: () => client.readyForQuery || client.connection.stream.destroyed,
      cancel: () => requestCancel(this.pool, client),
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
    if (name && isUnknownStatement(error)) {
      this.prepared.forget(name);
      if (this.names?.giveUpIfDiscarded()) return new RetryRequest(unreachable(error));
    }
    if (!this.names || parse || !isStalePlan(error)) return error;
    this.names.generation++;
    return new RetryRequest(schemaChanged(error));
  }
}
