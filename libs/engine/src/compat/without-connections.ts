import { AbstractSqlConnection } from '@mikro-orm/sql';
import { SELF_CHECK_CONTEXT } from './self-check.js';

/** Runs `work` while no ORM of the app's can open a connection. Each attempt throws `refusal`. */
export async function withoutConnections<T>(refusal: Error, work: () => Promise<T>): Promise<T> {
  const { prototype } = AbstractSqlConnection;
  const { connect, getClient } = prototype;
  const refusing = <Args extends unknown[], Result>(method: (...args: Args) => Result) =>
    function (this: AbstractSqlConnection, ...args: Args): Result {
      if (this.getPlatform().getConfig().get('contextName') !== SELF_CHECK_CONTEXT) throw refusal;
      return method.apply(this, args);
    };
  Object.assign(prototype, { connect: refusing(connect), getClient: refusing(getClient) });
  try {
    return await work();
  } finally {
    Object.assign(prototype, { connect, getClient });
  }
}
