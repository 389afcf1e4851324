import type { EntityMetadata } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { ValueType } from '#checker';
import type { DriftSign, StoredColumn } from '../databases/catalog.js';
import type { Database } from '../databases/database.js';
import { failedWrite, statementOf } from '../execute/failed-statement.js';
import { schemaNameOf } from '../schema/columns.js';
import { castableType } from '../schema/types/sql-types.js';
import { catalogQuery, inTime } from './catalog-query.js';
import { entitiesStoredIn, mappedColumns, tableNamesIn } from './mapped-columns.js';

/** Finds where the tables that a failed statement used differ from their mapping. */
export class DriftFinder {
  private readonly reading = new Map<string, Promise<StoredColumn[]>>();

  constructor(private readonly database: Database) {}

  /** Each difference that may have caused the error, with its entity and property. */
  async find(em: SqlEntityManager, error: Error): Promise<string[]> {
    const sign = this.database.catalog.driftSign(error);
    if (!sign) return [];
    const differences = async (): Promise<string[]> => {
      const found: string[] = [];
      for (const meta of entitiesStoredIn(em, tableNamesIn(statementOf(error)))) {
        found.push(...this.compare(em, meta, await this.columnsOf(em, meta), error, sign));
      }
      return found;
    };
    return (await inTime(differences().catch(() => []))) ?? [];
  }

  /** Any client can make requests fail, so those that do so together share one look at a table. */
  private columnsOf(em: SqlEntityManager, meta: EntityMetadata): Promise<StoredColumn[]> {
    const schema = schemaNameOf(em, meta, () => em.schema);
    const read = (): Promise<StoredColumn[]> => this.database.catalog.columns(catalogQuery(em), meta.tableName, schema);
    if (em.isInTransaction()) return read();
    const key = JSON.stringify([schema, meta.tableName]);
    if (!this.reading.has(key))
      this.reading.set(
        key,
        read().finally(() => this.reading.delete(key)),
      );
    return this.reading.get(key) as Promise<StoredColumn[]>;
  }

  private compare(
    em: SqlEntityManager,
    meta: EntityMetadata,
    stored: readonly StoredColumn[],
    error: Error,
    sign: DriftSign,
  ): string[] {
    const { className, tableName } = meta;
    if (stored.length === 0) return [`${className}: its table "${tableName}" is missing.`];
    const [sql, write] = [statementOf(error), failedWrite(error)];
    const isWritten = write?.table === tableName && write.verb !== 'delete';
    const byName = new Map(stored.map((column) => [column.name.toLowerCase(), column]));
    const mapped = mappedColumns(meta);

    const changed = mapped.flatMap(({ name, property, sqlType }) => {
      const quoted = em.getPlatform().quoteIdentifier(name);
      if (!sql.includes(quoted)) return [];
      const place = `${className}.${property.name}: its column "${name}" of "${tableName}"`;
      const column = byName.get(name.toLowerCase());
      if (!column) return [`${place} is missing.`];
      if (column.generated && isWritten && isSetIn(sql, quoted)) {
        return [`${place} is generated, and takes no value. Map it with "generated".`];
      }
      const [wanted, found] = [sqlType, column.sqlType].map((type) =>
        familyOf(this.database.columnType(castableType(type), property, em.getPlatform())),
      ) as [Family, Family];
      return fits(wanted, found, sign) ? [] : [`${place} is ${column.sqlType}, and is mapped as ${sqlType}.`];
    });
    const refused = isWritten ? this.database.violationIn(error, false) : undefined;
    const unmapped = stored
      .filter(({ name, required }) => required && refused?.kind === 'null' && refused.columns.includes(name))
      .filter(({ name }) => !mapped.some((each) => each.name === name))
      .map(({ name }) => `${className}: the column "${name}" of "${tableName}" is required, and no property maps it.`);
    return [...changed, ...unmapped];
  }
}

/** Among the columns of an insert or the assignments of an update, and not just in what it returns. */
function isSetIn(sql: string, quoted: string): boolean {
  return (sql.split(/\) values | where /)[0] as string).includes(quoted);
}

/** Types that stand in for one another. `native` is any that the language does not know, which may be a domain. */
type Family = ValueType['kind'] | 'number' | 'native';

function familyOf(type: ValueType): Family {
  if (type.kind === 'text') return type.native ? 'native' : 'text';
  return ['integer', 'bigint', 'decimal', 'float'].includes(type.kind) ? 'number' : type.kind;
}

/** A string may well be mapped to a column that takes only some strings, and then a refused one is the client's. */
function fits(wanted: Family, found: Family, sign: DriftSign): boolean {
  const textual: Family[] = ['text', 'uuid', 'native', 'json'];
  const isLenient = sign === 'values' && wanted !== 'json' && textual.includes(wanted) && textual.includes(found);
  return wanted === found || wanted === 'native' || isLenient;
}
