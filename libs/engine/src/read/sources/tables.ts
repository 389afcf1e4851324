import type { EntityMetadata } from '@mikro-orm/core';
import { type Entity, type Relation, relationOf } from '#checker';
import { dependOn } from '../../cache/dependencies.js';
import type { RequestState } from '../../request/state.js';
import { schemaNameOf } from '../../schema/columns.js';
import type { Column } from '../../schema/schema.js';
import { and, test, type Condition } from '../../sql/condition.js';
import { plainOf, tuple, type Operand, columnsOf } from '../../sql/operand.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import type { TableRef } from '../../sql/select.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import type { Provenance, Source, SqlScope } from '../scope.js';
import { virtualTable } from './virtual-tables.js';

const requestSchema = ({ em }: RequestState): string => em.schema ?? '';

export function quote(scope: SqlScope, name: string): Sql {
  return trusted(scope.tracker.em.getPlatform().quoteIdentifier(name));
}

/** The schema that a table is in for this request; undefined for the database's default. */
export function schemaOf(scope: SqlScope, meta: EntityMetadata): string | undefined {
  return schemaNameOf(scope.tracker.em, meta, () => dependOn(scope.tracker, requestSchema));
}

/** Without a provenance, a live query takes any of the table's rows to matter. */
export function tableOf(scope: SqlScope, meta: EntityMetadata, provenance?: Provenance): TableRef {
  const schema = schemaOf(scope, meta);
  scope.compilation.noteTable(meta, provenance);
  if (meta.virtual) return { sql: sql`(${virtualTable(scope.tracker, meta)})` };
  return { sql: quote(scope, schema ? `${schema}.${meta.tableName}` : meta.tableName), meta };
}

/** Every row of a class has one in its root's table, so that is where a read begins. */
export function rootTableOf(scope: SqlScope, entity: Entity, provenance?: Provenance): TableRef {
  return tableOf(scope, scope.schema.table(entity).meta.root, provenance);
}

export function newSource(entity: Entity, alias: Sql, select: SelectBuilder, traits: Partial<Source> = {}): Source {
  const defaults = { optional: false, onIsland: false, reachedBy: [], joined: new Map(), reusable: new Map() };
  return { entity, alias, select, ...defaults, ...traits };
}

/** How a source was reached. */
export type Arrival = Pick<Source, 'onIsland' | 'reachedBy' | 'provenance' | 'old'>;

export function arrivalOver(from: Arrival, step: Relation): Arrival {
  const isKnown = from.provenance && !from.old;
  return {
    ...islandAfter(from, relationOf(step)),
    provenance: isKnown ? { from: from.provenance, relation: step } : undefined,
  };
}

function islandAfter({ onIsland, reachedBy }: Arrival, step: Relation): Arrival {
  if (step.role === 'linked') return { onIsland: false, reachedBy: [step] };
  if (step.role === 'owned') return { onIsland, reachedBy: [...reachedBy, step] };
  return { onIsland, reachedBy: reachedBy.at(-1)?.role === 'owned' ? reachedBy.slice(0, -1) : [] };
}

export function columnAt(scope: SqlScope, alias: Sql, column: Column): Sql {
  scope.compilation.noteColumn(alias, column.name);
  return sql`${alias}.${quote(scope, column.name)}`;
}

/** A column with no rule applied. Outside this folder, values come from `fieldOf` and `idOf`. */
export function columnOf(scope: SqlScope, source: Source, column: Column): Operand {
  const { meta } = scope.schema.table(source.entity);
  const text = inTable(scope, source, column.table, (alias) => {
    if (column.formula) return sql`(${trusted(column.formula(quote(scope, alias), schemaOf(scope, meta)))})`;
    const stored = columnAt(scope, alias, column);
    // A domain over an enum has none of the enum's operators.
    if (column.isDomain) return sql`(${stored}::${trusted(column.sqlType)})`;
    // As with a formula, its type is whatever the app's SQL gives.
    return meta.virtual || meta.view ? sql`(${stored})` : stored;
  });
  return scope.dialect.stored(text, column.type, column.nullable || source.optional, column.sqlType);
}

export function keyOf(scope: SqlScope, source: Source): Operand {
  const columns = scope.schema.table(source.entity).key.map((column) => plainOf(columnOf(scope, source, column)));
  return tuple(columns, source.entity.key ?? { kind: 'json' });
}

/** The columns of the key as its index holds them, to find the same row again. */
export function storedKeyOf(scope: SqlScope, source: Source): Sql[] {
  return columnsOf(keyOf(scope, source)).map((column) => column.raw ?? column.sql);
}

/** Under table-per-type inheritance, evaluates SQL on the row's part in the table of one class. */
export function inTable(
  scope: SqlScope,
  source: Source,
  meta: EntityMetadata | undefined,
  use: (alias: Sql) => Sql,
): Sql {
  if (!meta || meta.root.inheritanceType !== 'tpt' || meta === meta.root) return use(source.alias);
  if (!scope.canJoin(source)) {
    const alias = scope.compilation.alias();
    const select = scope.newSelect(tableOf(scope, meta), alias);
    return sql`(${select.toSql([use(alias)], { where: sameKey(scope, source, alias) })})`;
  }
  let part = source.joined.get(meta.uniqueName);
  if (!part) {
    part = newSource(source.entity, scope.compilation.alias(), source.select);
    source.select.leftJoin(tableOf(scope, meta), part.alias, sameKey(scope, source, part.alias));
    source.joined.set(meta.uniqueName, part);
  }
  return use(part.alias);
}

function sameKey(scope: SqlScope, source: Source, alias: Sql): Condition {
  const { key } = scope.schema.table(source.entity);
  return and(
    key.map((column) => test(sql`${columnAt(scope, alias, column)} = ${columnAt(scope, source.alias, column)}`)),
  );
}
