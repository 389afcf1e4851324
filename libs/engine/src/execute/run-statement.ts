import type { LogContext } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { internalsOf } from '../compat/orm-connection.js';
import type { Answer, Channel, SqlStatement, StatementContext } from './driver.js';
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

/** Sends one statement with what `em.execute` puts around it: `onQuery`, the query log and the ORM's exceptions. */
export async function runStatement(
  target: StatementTarget,
  statement: SqlStatement,
  values: readonly unknown[],
): Promise<string | null> {
  const { em, connection, channel, budget } = target;
  if (values.length > channel.maxParameters) throw tooComplex();
  const text = em.config.get('onQuery')(statement.text, values);
  const startedAt = Date.now();
  const log = (outcome: LogContext): void => {
    const context = { ...em.getLoggerContext(AS_GIVEN), params: values, took: Date.now() - startedAt, ...outcome };
    const showValues = values.length > 0 && em.config.getLogger().isEnabled('query-params', context);
    internalsOf(connection).logQuery(showValues ? `${text} -- ${JSON.stringify(values)}` : text, context);
  };

  let answer: Answer;
  try {
    const attributes = { 'db.query.text': statement.text };
    answer = await traced('fatcoach.sql', attributes, () => channel.query(statement, text, values, target));
    log({ level: 'info' });
  } catch (error) {
    log({ level: 'error' });
    noteFailure(error, { sql: text });
    throw error instanceof RetryRequest ? error : em.getDriver().convertException(error as Error);
  }

  const turn = budget.holdResult(answer?.length ?? 0);
  if (!turn) return Buffer.isBuffer(answer) ? textOf(answer) : answer;
  // It waits outside the heap, and keeps its connection, so that no more answers wait than there are connections.
  const bytes = Buffer.isBuffer(answer) ? answer : Buffer.from(answer ?? '');
  return turn.then(textOf.bind(undefined, bytes));
}

function textOf(bytes: Buffer): string {
  return bytes.toString();
}
