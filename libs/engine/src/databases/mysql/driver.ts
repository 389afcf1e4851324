import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { executeOn, type KyselyConnection } from '../../compat/kysely.js';
import { connectBeside, isIdle, type MySqlClient, mySqlClientBehind, type MySqlPool } from '../../compat/mysql2.js';
import { cancelUntilIdle } from '../../execute/cancellation.js';
import type { Channel, Driver, Pool, SqlStatement } from '../../execute/driver.js';
import { fitToCharacterSets, type Template } from './character-sets.js';
import { isTransient, mixesTexts, translateError } from './errors.js';
import { withListsSpread } from './lists.js';

/** The size of mysql2's pool when nothing sets it. */
const USUAL_POOL_SIZE = 10;

/** A numbered comment is read by MySQL from that version on, and not by MariaDB. */
const SETTINGS = [
  'set session',
  // By default MySQL cuts a list at 1 KB, and a sort looks at 1 KB of a text.
  'group_concat_max_len = greatest(@@group_concat_max_len, @@max_allowed_packet),',
  'max_sort_length = cast(greatest(@@max_sort_length, 4096) as unsigned),',
  // A sort fails on a row whose JSON does not fit in this buffer, which is only allocated as it fills.
  '/*!80012 sort_buffer_size = cast(greatest(@@sort_buffer_size, 16 * 1024 * 1024) as unsigned), */',
  // The newer format leaves out a derived table of one row, and that is the whole query.
  '/*!80300 explain_json_format_version = 1, */',
  // The unit of work pastes values with backslash escapes, which would not hold under this mode.
  "sql_mode = replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')",
].join(' ');

/** MySQL and MariaDB, which MikroORM reaches through mysql2. */
export const mysqlDriver: Driver = {
  open,
  // By default, what is read after waiting for a lock would be from before the wait.
  writes: { isolation: 'read committed', mayJoinStale: true },
  isTransient,
  translateError,
};

async function open(connection: AbstractSqlConnection): Promise<Pool> {
  const pool = (await connection.getNativeClient()) as MySqlPool;
  const channels = new WeakMap<KyselyConnection, Channel>();
  return {
    size: pool.config.connectionLimit || USUAL_POOL_SIZE,
    async channelOf(tied) {
      let channel = channels.get(tied);
      if (!channel) {
        await executeOn(tied, SETTINGS, []);
        channels.set(tied, (channel = new MySqlChannel(await mySqlClientBehind(tied, pool))));
      }
      return channel;
    },
  };
}

const KILL_TIMEOUT_MS = 2000;

/** One connection of mysql2's. */
export class MySqlChannel implements Channel {
  readonly maxParameters = 65_535;

  constructor(private readonly client: MySqlClient) {}

  async query(_statement: SqlStatement, text: string, values: readonly unknown[]): Promise<string | null> {
    try {
      return await this.send({ text, values });
    } catch (error) {
      const fitted =
        mixesTexts(error as Error) && (await fitToCharacterSets({ text, values }, (trial) => this.send(trial)));
      if (!fitted) throw error;
      return this.send(fitted);
    }
  }

  private send(template: Template): Promise<string | null> {
    const { text, values } = withListsSpread(template.text, template.values);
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
      isIdle: () => isIdle(client),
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
