import type { LogContext } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { internalsOf } from '../compat/orm-connection.js';
import type { Channel, ConsumeRows, SqlStatement, StatementContext } from './driver.js';
import { tooComplex } from './errors.js';
import { noteFailure } from './failed-statement.js';
import type { RequestBudget } from './request-budget.js';
import { RetryRequest } from './retry.js';
import { traced } from './tracing.js';

/** The manager is already resolved, and may be the global one, which a read does not change. */
const AS_GIVEN = { disableContextResolution: true };

/** Where a statement runs, and for whom. */
export interface StatementTarget extends StatementContext {
  readonly em: SqlEntityManager;
  readonly connection: AbstractSqlConnection;
  readonly channel: Channel;
  readonly budget: RequestBudget;
}

export async function runStatement(
  target: StatementTarget,
  statement: SqlStatement,
  values: readonly unknown[],
): Promise<string | null> {
  const answer = await send(target, statement, values, (text) => target.channel.query(statement, text, values, target));
  const turn = target.budget.holdResult(answer?.length ?? 0);
  if (!turn) return Buffer.isBuffer(answer) ? textOf(answer) : answer;
  // It waits outside the heap, and keeps its connection, so that no more answers wait than there are connections.
  const bytes = Buffer.isBuffer(answer) ? answer : Buffer.from(answer ?? '');
  return turn.then(textOf.bind(undefined, bytes));
}

/** If `consume` fails, the request is stopped for that reason, which cancels the statement. */
export function streamStatement(
  target: StatementTarget,
  statement: SqlStatement,
  values: readonly unknown[],
  consume: ConsumeRows,
): Promise<void> {
  const { deadline } = target.budget;
  const untilStopped: ConsumeRows = async (rows) => {
    try {
      deadline.check();
      await deadline.during(consume(rows));
    } catch (error) {
      deadline.stop(error as Error);
      throw error;
    }
  };
  return send(target, statement, values, (text) =>
    target.channel.stream(statement, text, values, target, untilStopped),
  );
}

/** Sends one statement with what `em.execute` puts around it: `onQuery`, the query log and the ORM's exceptions. */
async function send<T>(
  { em, connection, channel, budget }: StatementTarget,
  statement: SqlStatement,
  values: readonly unknown[],
  run: (text: string) => Promise<T>,
): Promise<T> {
  if (values.length > channel.maxParameters) throw tooComplex();
  const text = em.config.get('onQuery')(statement.text, values);
  const startedAt = Date.now();
  const log = (outcome: LogContext): void => {
    const took = Date.now() - startedAt;
    budget.statementMs += took;
    const context = { ...em.getLoggerContext(AS_GIVEN), params: values, took, ...outcome };
    const showValues = values.length > 0 && em.config.getLogger().isEnabled('query-params', context);
    internalsOf(connection).logQuery(showValues ? `${text} -- ${JSON.stringify(values)}` : text, context);
  };

  try {
    const answer = await traced('fatcoach.sql', { 'db.query.text': statement.text }, () => run(text));
    log({ level: 'info' });
    return answer;
  } catch (error) {
    log({ level: 'error' });
    noteFailure(error, { sql: text });
    throw error instanceof RetryRequest ? error : em.getDriver().convertException(error as Error);
  }
}

function textOf(bytes: Buffer): string {
  return bytes.toString();
}
