import { isRaw, type EntityMetadata } from '@mikro-orm/core';
import { QueryBuilder } from '@mikro-orm/sql';
import type { Entity } from '#checker';
import { askFor } from '../../cache/dependencies.js';
import { once, type Facts } from '../../request/state.js';
import type { Column } from '../../schema/schema.js';
import { and, test, type Condition } from '../../sql/condition.js';
import { tuple, type Operand } from '../../sql/operand.js';
import { Select, type TableRef } from '../../sql/select.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import type { Scope, Source } from '../scope.js';

const requestSchema = ({ em }: Facts): string => em.schema ?? '';

export function quote(scope: Scope, name: string): Sql {
  return trusted(scope.probe.em.getPlatform().quoteIdentifier(name));
}

/** The schema that a table is in for this request; undefined for the database's default. */
export function schemaOf(scope: Scope, meta: EntityMetadata): string | undefined {
  const { em } = scope.probe;
  const fixed = meta.schema && meta.schema !== '*' ? meta.schema : undefined;
  const schema = fixed ?? (askFor(scope.probe, requestSchema) || em.config.getSchema(true));
  return schema === em.getPlatform().getDefaultSchemaName() ? undefined : schema;
}

export function tableOf(scope: Scope, meta: EntityMetadata): TableRef {
  const schema = schemaOf(scope, meta);
  if (meta.virtual) return { sql: sql`(${expressionOf(scope, meta)})` };
  return { sql: quote(scope, schema ? `${schema}.${meta.tableName}` : meta.tableName), meta };
}

/** Every row of a class has one in its root's table, so that is where a read begins. */
export function rootTableOf(scope: Scope, entity: Entity): TableRef {
  return tableOf(scope, scope.schema.table(entity).meta.root);
}

export function newSource(entity: Entity, alias: Sql, select: Select, traits: Partial<Source> = {}): Source {
  return { entity, alias, select, optional: false, onIsland: false, joined: new Map(), reusable: new Map(), ...traits };
}

/** A callback may answer differently for each request, so its SQL is part of the plan's key. */
function expressionOf(scope: Scope, meta: EntityMetadata): Sql {
  const { expression } = meta;
  if (typeof expression !== 'function') return trusted(String(expression));
  const evaluate = ({ em }: Facts): string => {
    const result: unknown = expression(em, {}, {});
    if (result instanceof QueryBuilder) return result.getFormattedQuery();
    if (isRaw(result)) return em.getPlatform().formatQuery(result.sql, result.params);
    if (typeof result === 'string') return result;
    throw new Error(`The expression of ${meta.className} must give SQL or a QueryBuilder, not rows.`);
  };
  const find = (facts: Facts): string | Promise<string> => once(facts.outcomes, expression, () => evaluate(facts));
  return trusted(scope.probe.ask({ id: expression, find, key: String }));
}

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
