import type { MikroORM, Transaction } from '@mikro-orm/core';
import type { AbstractSqlConnection, AbstractSqlDriver, AbstractSqlPlatform, SchemaHelper } from '@mikro-orm/sql';
import { difference, storedTables, type TableSet } from '../../compat/orm-schema.js';
import type { Ddl } from '../../databases/database.js';
import { databaseOf } from '../../databases/index.js';
import { catalogQueryOn } from '../../inspect/catalog-query.js';
import { homeSchema } from '../mapping/entity-schemas.js';
import type { Obstacle } from './obstacles.js';

/** Looks at and alters the run-time tables. */
export class DdlSession {
  private readonly driver: AbstractSqlDriver;
  private readonly platform: AbstractSqlPlatform;
  private readonly connection: AbstractSqlConnection;
  private readonly ddl: Ddl;

  /** Without a transaction, each statement stands alone. */
  constructor(
    private readonly orm: MikroORM,
    private readonly transaction?: Transaction,
  ) {
    this.driver = orm.driver as AbstractSqlDriver;
    this.platform = this.driver.getPlatform();
    this.connection = this.driver.getConnection('write');
    this.ddl = databaseOf(this.platform).ddl;
  }

  /** Gives `work` a transaction, and a session that is inside it wherever DDL can be rolled back. */
  async transactional<T>(work: (session: DdlSession, transaction: Transaction) => Promise<T>): Promise<T> {
    const { orm, connection, ddl } = this;
    const inside = (transaction: Transaction): Promise<T> =>
      work(ddl.transactional ? new DdlSession(orm, transaction) : this, transaction);
    if (!ddl.disablesForeignKeys) return connection.transactional(inside);

    // Foreign keys can be turned off only outside a transaction.
    await connection.ensureConnection();
    const pinned = connection.getClient().connection();
    return pinned.execute(async (client) => {
      const outside = new DdlSession(orm, client);
      await outside.execute(this.helper.disableForeignKeysSQL());
      try {
        return await client.transaction().execute(inside);
      } finally {
        await outside.execute(this.helper.enableForeignKeysSQL());
      }
    });
  }

  /** Keeps writers out of the tables, so that what is counted stays true. */
  async lock(tables: readonly string[], timeoutMs: number): Promise<void> {
    const quoted = tables.map((table) => this.quote(table));
    for (const statement of this.ddl.lockTables(quoted, timeoutMs)) await this.execute(statement);
  }

  async tableExists(table: string): Promise<boolean> {
    const query = catalogQueryOn(this.connection, this.transaction);
    return (await databaseOf(this.platform).catalog.columns(query, table, this.qualifier)).length > 0;
  }

  async count({ table, where }: Obstacle): Promise<number> {
    const test = where?.values ? 'in (?)' : where?.values === null ? 'is null' : 'is not null';
    const condition = where ? ` where ${this.platform.quoteIdentifier(where.column)} ${test}` : '';
    const sql = `select count(*) as total from ${this.quote(table)}${condition}`;
    const [row] = await this.execute(sql, where?.values ? [where.values] : []);
    return Number(row?.total);
  }

  /** Runs the statements and then `finish`. Outside a transaction, a failure is undone with more DDL. */
  async alter(statements: readonly string[], tables: string[], finish: () => Promise<void>): Promise<void> {
    const before = this.transaction || statements.length === 0 ? undefined : await this.inspect(tables);
    try {
      for (const statement of statements) await this.execute(statement);
      await finish();
    } catch (error) {
      if (before) for (const undo of difference(this.orm, await this.inspect(tables), before)) await this.execute(undo);
      throw error;
    }
  }

  private inspect(tables: string[]): Promise<TableSet> {
    return storedTables(this.orm, tables, homeSchema(this.platform));
  }

  private execute(sql: string, values: unknown[] = []): Promise<Record<string, unknown>[]> {
    return this.driver.execute(sql, values, 'all', this.transaction);
  }

  private quote(table: string): string {
    return this.platform.quoteIdentifier([this.qualifier, table].filter(Boolean).join('.'));
  }

  /** MikroORM leaves the default schema out of its statements, so those tables are wherever the search path leads. */
  private get qualifier(): string | undefined {
    const schema = homeSchema(this.platform);
    return schema === this.platform.getDefaultSchemaName() ? undefined : schema;
  }

  private get helper(): SchemaHelper {
    return this.platform.getSchemaHelper() as SchemaHelper;
  }
}
