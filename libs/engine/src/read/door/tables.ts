import { isRaw, type EntityMetadata } from '@mikro-orm/core';
import { QueryBuilder } from '@mikro-orm/sql';
import type { Entity } from '#checker';
import { once, type Facts } from '../../request/facts.js';
import { askFor } from '../../request/question.js';
import type { Select, TableRef } from '../../sql/select.js';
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
