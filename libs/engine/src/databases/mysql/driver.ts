import type { Configuration, ConnectionConfig } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { executeOn, type KyselyConnection } from '../../compat/kysely.js';
import {
  connectBeside,
  isIdle,
  type MySqlClient,
  mySqlClientBehind,
  type MySqlPool,
  plainStatement,
} from '../../compat/mysql2.js';
import { hooksOf } from '../../compat/orm-connection.js';
import { cancelUntilIdle } from '../../execute/cancellation.js';
import type { Channel, ConsumeRows, Driver, Pool, SqlStatement, StatementContext } from '../../execute/driver.js';
import { pumpRows, type RowListener } from '../../execute/row-pump.js';
import { fitToCharacterSets, type Template } from './character-sets.js';
import { isTransient, mixesTexts, NOT_JSON, translateError } from './errors.js';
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

/** Each recursion of ours ends by itself. After 1,000 rounds MySQL would fail it, and MariaDB cut it without a word. */
const ROUNDS = 2 ** 32 - 1;

/** MariaDB takes a column of an outer row for one that is not grouped. It alone reads this comment. */
const MARIADB_SETTINGS = `/*M! set statement sql_mode = replace(@@sql_mode, 'ONLY_FULL_GROUP_BY', ''), max_recursive_iterations = ${ROUNDS} for */ `;

/** Under a hash join in a recursion, MySQL 8.4 can test a condition, such as a rule's, on another row than its own. */
const MYSQL_HINTS = `/*+ set_var(cte_max_recursion_depth = ${ROUNDS}) set_var(optimizer_switch = 'block_nested_loop=off') */ `;

/** They hold for the one statement, since the app shares the connection. */
function withSettings(text: string): string {
  const hint = text.includes('with recursive ') ? MYSQL_HINTS : '';
  return `${MARIADB_SETTINGS}${text.replace('select ', `select ${hint}`)}`;
}

/** MySQL and MariaDB, which MikroORM reaches through mysql2. */
export function mysqlDriver(config: Configuration): Driver {
  async function open(connection: AbstractSqlConnection): Promise<Pool> {
    const pool = (await connection.getNativeClient().catch(() => undefined)) as MySqlPool | undefined;
    const { password } = connection.getConnectionOptions();
    const hasReserveHook = Boolean(hooksOf(config, connection).onReserveConnection);
    const channels = new WeakMap<KyselyConnection, MySqlChannel>();
    return {
      size: (pool ? pool.config.connectionLimit : config.get('pool').max) || USUAL_POOL_SIZE,
      async channelOf(tied) {
        const known = channels.get(tied);
        // A hook may reset the session each time that the connection is taken, and a dialect of the app's may have one.
        if (!known || !pool || hasReserveHook || pool.config.resetOnRelease) await executeOn(tied, SETTINGS, []);
        const channel = known ?? new MySqlChannel(await mySqlClientBehind(tied, pool), password);
        channels.set(tied, channel);
        return channel;
      },
      enterWrite: (_tied, joined) => Promise.resolve(joined ? { snapshot: 'passable' } : {}),
    };
  }

  return { open, writeIsolation: 'read committed', isTransient, translateError };
}

/** MySQL turns any column into text, so one that has been given another type shows only in the answer. */
function checkedJson(answer: string | null): string | null {
  try {
    JSON.parse(answer ?? 'null');
    return answer;
  } catch {
    throw Object.assign(new Error('A column holds a value that is not of its mapped type.'), { code: NOT_JSON });
  }
}

function firstColumn(row: unknown[] | undefined): string | null {
  return (row?.[0] as string | Buffer | null | undefined)?.toString() ?? null;
}

const KILL_TIMEOUT_MS = 2000;

/** One connection of mysql2's. */
export class MySqlChannel implements Channel {
  readonly maxParameters = 65_535;

  constructor(
    private readonly client: MySqlClient,
    private readonly password?: ConnectionConfig['password'],
  ) {}

  query(statement: SqlStatement, text: string, values: readonly unknown[]): Promise<string | null> {
    // MariaDB puts bound values into a plan unescaped, so that need not be valid JSON.
    if (statement.text.startsWith('explain ')) return this.fitting({ text, values }, (template) => this.send(template));
    return this.fitting({ text, values }, (template) => this.send(template).then(checkedJson));
  }

  stream(
    _statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    _context: StatementContext,
    consume: ConsumeRows,
  ): Promise<void> {
    const checked: ConsumeRows = (rows) => consume(rows.map(checkedJson));
    return this.fitting({ text, values }, (template) =>
      pumpRows(this.client, (listener) => this.start(template, listener), checked),
    );
  }

  private async fitting<T>(template: Template, run: (template: Template) => Promise<T>): Promise<T> {
    try {
      return await run(template);
    } catch (error) {
      const fitted = mixesTexts(error as Error) && (await fitToCharacterSets(template, (trial) => this.send(trial)));
      if (!fitted) throw error;
      return run(fitted);
    }
  }

  private start(template: Template, listener: RowListener): void {
    const { client } = this;
    const { text, values } = withListsSpread(template.text, template.values);
    const statement = plainStatement(withSettings(text));
    const end = (error?: Error): void => {
      client.off('error', end);
      client.stream.off('close', lost);
      if (!client.stream.destroyed) client.unprepare(statement);
      listener.end(error);
    };
    const lost = (): void =>
      end(Object.assign(new Error('The connection was lost.'), { code: 'PROTOCOL_CONNECTION_LOST' }));
    client
      .execute(statement, values)
      .on('result', (row: unknown[]) => listener.row(firstColumn(row)))
      .on('error', end)
      .on('end', () => end());
    // A statement without a callback is not told that its connection has gone.
    client.on('error', end);
    client.stream.on('close', lost);
  }

  private send(template: Template): Promise<string | null> {
    const { text, values } = withListsSpread(template.text, template.values);
    const statement = plainStatement(withSettings(text));
    return new Promise((resolve, reject) => {
      this.client.execute(statement, values, (error, rows) => {
        // Clients choose the texts, and the server has one small store of prepared statements for all its users.
        if (!this.client.stream.destroyed) this.client.unprepare(statement);
        if (error) reject(error);
        else resolve(firstColumn(rows?.[0]));
      });
    });
  }

  interrupt(): Promise<void> {
    const { client } = this;
    return cancelUntilIdle({
      isIdle: () => isIdle(client),
      cancel: () => this.killQuery().catch(() => false),
      hangUp: () => client.stream.destroy(),
    });
  }

  discard(): void {
    this.client.destroy();
  }

  private async killQuery(): Promise<boolean> {
    const password = typeof this.password === 'function' ? await this.password() : undefined;
    return new Promise((resolve) => {
      const control = connectBeside(this.client, password);
      control.on('error', () => resolve(false));
      control.query({ sql: `kill query ${this.client.threadId}`, timeout: KILL_TIMEOUT_MS }, (error) => {
        control.destroy();
        resolve(!error);
      });
    });
  }
}
