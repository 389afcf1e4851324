import { type EntityMetadata, type EntityProperty, isRaw } from '@mikro-orm/core';
import { QueryBuilder, type SqlEntityManager } from '@mikro-orm/sql';
import type { Tracker } from '../../cache/dependencies.js';
import { noteFailure } from '../../execute/failed-statement.js';
import { once, type RequestState } from '../../request/state.js';
import { trusted, type Sql } from '../../sql/sql.js';

/** The properties that each expression gives under their own names, and not under those of their columns. */
const aliased = new WeakMap<EntityMetadata, readonly EntityProperty[]>();

/** The select behind a virtual entity. A callback may answer differently for each request, so it is in the plan's key. */
export function virtualTable(tracker: Tracker, meta: EntityMetadata): Sql {
  const resolve = (state: RequestState): string | Promise<string> =>
    once(state.outcomes, meta, () => withColumnNames(state.em, meta, expressionOf(state.em, meta)));
  return trusted(tracker.read({ id: meta, resolve, key: String, guess: '' }));
}

function expressionOf(em: SqlEntityManager, { expression, className }: EntityMetadata): string {
  const result: unknown = typeof expression === 'function' ? expression(em, {}, {}) : expression;
  if (result instanceof QueryBuilder) return result.getFormattedQuery();
  if (isRaw(result)) return em.getPlatform().formatQuery(result.sql, result.params);
  if (typeof result === 'string') return result;
  throw new Error(`The expression of ${className} must give SQL or a QueryBuilder, not rows.`);
}

/** MikroORM takes a value under either name, so the database is asked once which of them the expression uses. */
function withColumnNames(em: SqlEntityManager, meta: EntityMetadata, expression: string): string | Promise<string> {
  const quote = (name = ''): string => em.getPlatform().quoteIdentifier(name);
  const renaming = (properties: readonly EntityProperty[]): string => {
    const columns = properties.map(({ name, fieldNames }) => `fc_view.${quote(name)} as ${quote(fieldNames[0])}`);
    return columns.length === 0 ? expression : `select fc_view.*, ${columns.join(', ')} from (${expression}) fc_view`;
  };
  const twoNamed = meta.props.filter(({ name, fieldNames }) => fieldNames?.length === 1 && fieldNames[0] !== name);
  const known = twoNamed.length === 0 ? [] : aliased.get(meta);
  if (known) return renaming(known);

  return columnsOf(em, meta, expression).then((columns) => {
    const has = (name = ''): boolean => columns.includes(name);
    const found = twoNamed.filter(({ name, fieldNames }) => has(name) && !has(fieldNames[0]));
    // A view that lacks a column may be about to get it, under either name.
    if (twoNamed.every(({ name, fieldNames }) => has(name) || has(fieldNames[0]))) aliased.set(meta, found);
    return renaming(found);
  });
}

/** The outer join gives one row of nulls, whose keys are the names. */
async function columnsOf(em: SqlEntityManager, meta: EntityMetadata, expression: string): Promise<string[]> {
  const none = `select * from (${expression}) fc_view limit 0`;
  const sql = `select fc_none.* from (select 1 as one) fc_one left join (${none}) fc_none on true`;
  try {
    const [row = {}] = await em.execute<object[]>(sql, [], 'all', { enabled: false });
    return Object.keys(row);
  } catch (error) {
    noteFailure(error, { sql, entities: [meta] });
    throw error;
  }
}
