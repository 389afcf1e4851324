import type { Relation } from '#checker';
import type { TableRef } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import type { Projection, SqlScope, Source } from '../scope.js';
import { hasOrmFilters, through } from './orm-filters.js';
import { quote } from './tables.js';

/** A select can have only so many columns. */
const MAX_PROPERTIES = 500;

/**
 * Lets the items of a page read a row that its filter, sort or rule has joined. The page's sub-select exposes the
 * columns that they use, so the table is not joined again. Its row policy is still applied to them.
 */
export class PageProjection implements Projection {
  private readonly names = new Map<Sql, Sql>();
  private properties: number;

  constructor(
    private readonly scope: SqlScope,
    private readonly page: Source,
  ) {
    this.properties = scope.schema.table(page.entity).meta.props.length;
  }

  /** What the page must select besides its own rows, once its items have been written. */
  get columns(): Sql[] {
    return Array.from(this.names, ([column, name]) => sql`${column} as ${name}`);
  }

  tableFor(relation: Relation, alias: Sql): TableRef | undefined {
    const { scope, page } = this;
    const joined = page.reusable.get(relation);
    if (!joined || !namesOnlyMappedColumns(scope, relation)) return undefined;
    this.properties += scope.schema.table(relation.target).meta.props.length;
    if (this.properties > MAX_PROPERTIES) return undefined;

    const used = scope.compilation.columnsUsedAt(alias);
    const renamed = (name: Sql): Sql => sql`${page.alias}.${this.expose(sql`${joined}.${name}`)} as ${name}`;
    return {
      get sql(): Sql {
        return sql`(select ${join(Array.from(used, (name) => renamed(quote(scope, name))))})`;
      },
    };
  }

  private expose(column: Sql): Sql {
    const name = this.names.get(column) ?? sql`fc_projected${this.names.size}`;
    this.names.set(column, name);
    return name;
  }
}

/** SQL that the app or the ORM writes may name any column of the table. */
function namesOnlyMappedColumns(scope: SqlScope, relation: Relation): boolean {
  const { meta, inheritance } = scope.schema.table(relation.target);
  const hasOwnSql = meta.props.some(({ formula }) => formula) || scope.schema.link(relation).property?.where;
  return !inheritance && !hasOwnSql && !hasOrmFilters(scope, relation.target, through(scope, [relation]));
}
