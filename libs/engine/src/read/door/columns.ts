import type { EntityMetadata } from '@mikro-orm/core';
import type { Column } from '../../schema/schema.js';
import { and, test, type Condition } from '../../sql/condition.js';
import { tuple, type Operand } from '../../sql/operand.js';
import { Select } from '../../sql/select.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import type { Scope, Source } from '../scope.js';
import { newSource, quote, schemaOf, tableOf } from './tables.js';

export function columnAt(scope: Scope, alias: Sql, column: Column): Sql {
  scope.compilation.noteColumn(alias, column.name);
  return sql`${alias}.${quote(scope, column.name)}`;
}

/** A column with no rule applied. Outside this folder, values come from `fieldOf` and `idOf`. */
export function columnOf(scope: Scope, source: Source, column: Column): Operand {
  const text = inTable(scope, source, column.table, (alias) =>
    column.formula
      ? sql`(${trusted(column.formula(quote(scope, alias), schemaOf(scope, scope.schema.table(source.entity).meta)))})`
      : columnAt(scope, alias, column),
  );
  return scope.dialect.stored(text, column.type, column.nullable || source.optional, column.sqlType);
}

export function keyOf(scope: Scope, source: Source): Operand {
  const columns = scope.schema.table(source.entity).key.map((column) => columnOf(scope, source, column));
  return tuple(columns, source.entity.key ?? { kind: 'json' });
}

/** Under table-per-type inheritance, evaluates SQL on the row's part in the table of one class. */
export function inTable(scope: Scope, source: Source, meta: EntityMetadata | undefined, use: (alias: Sql) => Sql): Sql {
  if (!meta || meta.root.inheritanceType !== 'tpt' || meta === meta.root) return use(source.alias);
  if (!scope.canJoin(source)) {
    const alias = scope.compilation.alias();
    const select = new Select(scope.probe, tableOf(scope, meta), alias);
    return sql`(${select.toSql([use(alias)], sameKey(scope, source, alias))})`;
  }
  let part = source.joined.get(meta.uniqueName);
  if (!part) {
    part = newSource(source.entity, scope.compilation.alias(), source.select);
    source.select.leftJoin(tableOf(scope, meta), part.alias, sameKey(scope, source, part.alias));
    source.joined.set(meta.uniqueName, part);
  }
  return use(part.alias);
}

function sameKey(scope: Scope, source: Source, alias: Sql): Condition {
  const { key } = scope.schema.table(source.entity);
  return and(
    key.map((column) => test(sql`${columnAt(scope, alias, column)} = ${columnAt(scope, source.alias, column)}`)),
  );
}
