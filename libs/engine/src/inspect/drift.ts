import type { EntityMetadata } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { ValueType } from '#checker';
import type { DriftSign, StoredColumn } from '../databases/catalog.js';
import { baseName } from '../databases/common/column-types.js';
import type { Database } from '../databases/database.js';
import { entitiesOf, failedWrite, statementOf } from '../execute/failed-statement.js';
import { schemaNameOf } from '../schema/columns.js';
import { castableType } from '../schema/types/sql-types.js';
import { catalogQuery, unlessSlow } from './catalog-query.js';
import { entitiesIn, mappedColumns, mentions, tableOwners } from './mapped-columns.js';

/** Finds where the tables that a failed statement used differ from their mapping. */
export class DriftFinder {
  private readonly reading = new Map<string, Promise<StoredColumn[]>>();

  constructor(private readonly database: Database) {}

  /** Each difference that may have caused the error, with its entity and property. */
  async find(em: SqlEntityManager, error: Error): Promise<string[]> {
    const sql = statementOf(error);
    // Without a statement, it is the ORM that could not load or flush those entities.
    const sign = sql ? this.database.catalog.driftSign(error) : 'statement';
    const tables = sql ? entitiesIn(em, sql) : tableOwners(entitiesOf(error));
    if (!sign || tables.length === 0) return [];
    const differences = async (): Promise<string[]> => {
      const found: string[] = [];
      for (const meta of tables) found.push(...this.compare(em, meta, await this.columnsOf(em, meta), error, sign));
      return found;
    };
    return (await unlessSlow(differences().catch(() => []))) ?? [];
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
    if (stored.length === 0) return sign === 'statement' ? [`${className}: its table "${tableName}" is missing.`] : [];
    const [sql, platform] = [statementOf(error), em.getPlatform()];
    const byName = new Map(stored.map((column) => [column.name.toLowerCase(), column]));
    const mapped = mappedColumns(meta);

    const changed = mapped.flatMap(({ name, property, sqlType }) => {
      if (sql && !sql.includes(platform.quoteIdentifier(name))) return [];
      const place = `${className}.${property.name}: its column "${name}" of "${tableName}"`;
      const column = byName.get(name.toLowerCase());
      if (!column) return sign === 'statement' ? [`${place} is missing.`] : [];
      if (column.generated && sign === 'statement' && failedWrite(error) && mentions(error, name)) {
        return [`${place} is generated, and takes no value. Map it with "generated".`];
      }
      const [wanted, found] = [sqlType, column.sqlType].map((type) =>
        familyOf(this.database.columnType(castableType(type), property, platform)),
      ) as [Family, Family];
      const differs = isCause(sign, wanted, found, mentions(error, name) || mentions(error, baseName(column.sqlType)));
      // A number that is mapped as a whole one may hold NaN.
      const mayBeNaN =
        sign === 'json' && /^(small|big)?int/.test(sqlType) && /^(real|double|numeric)/.test(column.sqlType);
      return differs || mayBeNaN ? [`${place} is ${column.sqlType}, and is mapped as ${sqlType}.`] : [];
    });
    const refused = failedWrite(error)?.table === tableName ? this.database.violationIn(error, false) : undefined;
    const unmapped = stored
      .filter(({ name, required }) => required && refused?.kind === 'null' && refused.columns.includes(name))
      .filter(({ name }) => !mapped.some((each) => each.name === name))
      .map(({ name }) => `${className}: the column "${name}" of "${tableName}" is required, and no property maps it.`);
    return [...changed, ...unmapped];
  }
}

/** Types that stand in for one another. `native` is any that the language does not know, which may be a domain. */
export type Family = ValueType['kind'] | 'number' | 'native';

export const TEXTUAL: readonly Family[] = ['text', 'uuid', 'native', 'json'];

export function familyOf(type: ValueType): Family {
  if (type.kind === 'text') return type.native ? 'native' : 'text';
  return ['integer', 'bigint', 'decimal', 'float'].includes(type.kind) ? 'number' : type.kind;
}

/** Apps live with small differences, so one must not be blamed for a client's bad value. `named`: the error names it. */
function isCause(sign: DriftSign, wanted: Family, found: Family, named: boolean): boolean {
  if (wanted === found || wanted === 'native') return false;
  if (sign === 'json') return ['number', 'boolean', 'json'].includes(wanted);
  if (sign === 'statement') return true;
  // A string may well be mapped to a column that takes only some strings.
  return named && !(TEXTUAL.includes(wanted) && TEXTUAL.includes(found));
}
