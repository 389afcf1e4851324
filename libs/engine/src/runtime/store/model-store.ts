import { type MikroORM, TableNotFoundException, type Transaction } from '@mikro-orm/core';
import type { AbstractSqlDriver, QueryBuilder } from '@mikro-orm/sql';
import { FcError } from '#language';
import { unmanagedQueryBuilder } from '../../compat/entity-manager.js';
import { converting } from '../../execute/transactions.js';
import type { EntityDefinition, ModelDefinition } from '../definition.js';
import { RuntimeModelRecord, type StoredModel } from './model-record.js';

const FORMAT = 1;
const ROW = { id: 1 };
const BLANK: StoredModel = { ...ROW, format: FORMAT, revision: 0, entities: '[]' };

/** Reads and writes the definitions, on the primary and past the ORM's filters. */
export class ModelStore {
  constructor(private readonly orm: MikroORM) {
    if (!orm.getMetadata().has(RuntimeModelRecord.meta.class)) {
      throw new Error("The option runtimeModels needs RuntimeModelRecord among MikroORM's entities.");
    }
  }

  /** It runs every few seconds, so it is kept out of the query log. */
  async revision(): Promise<number> {
    const query = this.query(undefined, false).select('revision').where(ROW);
    return (await this.orBlank(query.execute<StoredModel | null>('get'))).revision;
  }

  async read(): Promise<ModelDefinition> {
    return parse(await this.orBlank(this.query().select('*').where(ROW).execute<StoredModel | null>('get')));
  }

  /** Waits for a change that is under way on any instance, and keeps others out until the transaction ends. */
  async lock(transaction: Transaction): Promise<ModelDefinition> {
    await converting(this.orm.em, this.query(transaction).insert(BLANK).onConflict('id').merge(['id']).execute('run'));
    return parse(await this.orBlank(this.query(transaction).select('*').where(ROW).execute<StoredModel>('get')));
  }

  async write({ revision, entities }: ModelDefinition, transaction: Transaction): Promise<void> {
    const values = { format: FORMAT, revision, entities: JSON.stringify(entities) };
    await converting(this.orm.em, this.query(transaction).update(values).where(ROW).execute('run'));
  }

  private query(transaction?: Transaction, logged = true): QueryBuilder<StoredModel> {
    const driver = this.orm.driver as AbstractSqlDriver;
    const logging = logged ? undefined : { enabled: false };
    return unmanagedQueryBuilder(driver, RuntimeModelRecord, transaction, logging).withSchema(
      this.orm.config.getSchema(true),
    );
  }

  /** An app may create its tables after it has started. Until then it has no definitions. */
  private async orBlank(row: Promise<StoredModel | null>): Promise<StoredModel> {
    try {
      return (await converting(this.orm.em, row)) ?? BLANK;
    } catch (error) {
      if (error instanceof TableNotFoundException) return BLANK;
      throw error;
    }
  }
}

function parse({ format, revision, entities }: StoredModel): ModelDefinition {
  if (format === FORMAT) return { revision, entities: JSON.parse(entities) as EntityDefinition[] };
  throw new FcError('UNAVAILABLE', `The stored model has format ${format}, and this FatCoach reads ${FORMAT}.`, {
    hint: 'Upgrade FatCoach on this instance.',
  });
}
