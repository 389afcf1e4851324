import type { Relation } from '#checker';
import type { TableRef } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import type { Carrier, Scope, Source } from '../scope.js';
import { hasOrmFilters } from './orm-filters.js';
import { quote } from './tables.js';

/** A select can have only so many columns. */
const MAX_PROPERTIES = 500;

/**
 * Lets the items of a page use a row that its filter, sort or rule has joined, instead of looking it up again.
 * The columns that they name travel with the page, and stand in for the row's table behind the same door.
 */
export class PageCarrier implements Carrier {
  private readonly carried = new Map<Sql, Sql>();
  private properties: number;

  constructor(
    private readonly scope: Scope,
    private readonly page: Source,
  ) {
    this.properties = scope.schema.table(page.entity).meta.props.length;
  }

  /** What the page must select besides its own rows, once its items have been written. */
  get columns(): Sql[] {
    return Array.from(this.carried, ([column, name]) => sql`${column} as ${name}`);
  }

  standIn(relation: Relation, alias: Sql): TableRef | undefined {
    const { scope, page } = this;
    const joined = page.reusable.get(relation);
    if (!joined || !namesOnlyMappedColumns(scope, relation)) return undefined;
    this.properties += scope.schema.table(relation.target).meta.props.length;
    if (this.properties > MAX_PROPERTIES) return undefined;

    const used = scope.compilation.columnsUsedAt(alias);
    const renamed = (name: Sql): Sql => sql`${page.alias}.${this.carry(sql`${joined}.${name}`)} as ${name}`;
    return {
      get sql(): Sql {
        return sql`(select ${join(Array.from(used, (name) => renamed(quote(scope, name))))})`;
      },
    };
  }

  private carry(column: Sql): Sql {
    const name = this.carried.get(column) ?? sql`fc_carried${this.carried.size}`;
    this.carried.set(column, name);
    return name;
  }
}

/** SQL that the app or the ORM writes may name any column of the table. */
function namesOnlyMappedColumns(scope: Scope, relation: Relation): boolean {
  const { meta, inheritance } = scope.schema.table(relation.target);
  const hasOwnSql = meta.props.some(({ formula }) => formula) || scope.schema.link(relation).property?.where;
  return !inheritance && !hasOwnSql && !hasOrmFilters(scope, meta);
}
