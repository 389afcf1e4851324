import { PgQuery, type PgClient, type PgPool, type Preparation, submittable } from '../../../compat/pg.js';
import { cancelUntilIdle } from '../../../execute/cancellation.js';
import type { Answer, Channel, ConsumeRows, SqlStatement, StatementContext } from '../../../execute/driver.js';
import { schemaChanged, unreachable } from '../../../execute/errors.js';
import { RetryRequest } from '../../../execute/retry.js';
import { pumpRows, type RowListener } from '../../../execute/row-pump.js';
import { endsConnection, isStalePlan, isUnknownStatement } from '../errors.js';
import { requestCancel } from './cancel-request.js';
import { JIT_OFF, JIT_ON, type Planning } from './planning.js';
import { PreparedStatements, UNNAMED, type StatementNames } from './prepared-statements.js';

/** One connection of pg's. */
export class PgChannel implements Channel {
  readonly maxParameters = 65_535;
  private readonly prepared: PreparedStatements;

  constructor(
    private readonly pool: PgPool,
    private readonly client: PgClient,
    private readonly names: StatementNames | undefined,
    private readonly planning: Planning,
  ) {
    this.prepared = new PreparedStatements(client.connection);
  }

  query(
    statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    { inTransaction, budget }: StatementContext,
  ): Promise<Answer> {
    const run = (): Promise<Answer> => this.run(statement, text, values, inTransaction);
    const asked = inTransaction ? undefined : this.planning.update(statement, text, values, this.ask);
    return asked?.then(() => budget.deadline.check()).then(run) ?? run();
  }

  /** A cursor would rule out parallel plans, and take a round trip for each chunk. So the socket is paused. */
  stream(
    statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    _context: StatementContext,
    consume: ConsumeRows,
  ): Promise<void> {
    const start = ({ row, end }: RowListener): void =>
      void this.run(statement, text, values, true, row).then(() => end(), end);
    return pumpRows(this.client.connection.stream, start, consume);
  }

  private run(
    statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    inTransaction: boolean,
    onRow?: Preparation['onRow'],
  ): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const prelude = this.planning.needsJitOff(statement) ? JIT_OFF : undefined;
      const preparation = { ...(onRow ? UNNAMED : this.preparationOf(statement, text)), prelude, onRow };
      this.send(text, values, preparation, (error, answer = null, jit) => {
        if (error) return reject(this.recoverFrom(error, preparation));
        if (jit !== undefined && !inTransaction) this.planning.noteJit(jit);
        // The statements of the app's that follow in the transaction get their setting back.
        resolve(jit && inTransaction ? this.ask(JIT_ON, []).then(() => answer) : answer);
      });
    });
  }

  private readonly ask = (text: string, values: readonly unknown[], prelude?: string): Promise<Answer> =>
    new Promise((resolve, reject) => {
      this.send(text, values, { ...UNNAMED, prelude }, (error, answer = null) =>
        error ? reject(error) : resolve(answer),
      );
    });

  private send(...query: ConstructorParameters<typeof PgQuery>): void {
    this.client.query(submittable(this.pool, new PgQuery(...query)));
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
    const name = this.planning.isSkewed(statement) ? undefined : this.names?.nameOf(statement, text);
    return this.names && name ? this.prepared.prepare(name, text, this.names.generation) : UNNAMED;
  }

  /** Puts right what would make the next statement fail too, and gives the error to report. */
  private recoverFrom(error: Error, { name, parse, prelude }: Preparation): Error {
    // pg takes the prelude's parse for that of the statement, which may have failed.
    if (name && parse && prelude) this.prepared.forget(name);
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
