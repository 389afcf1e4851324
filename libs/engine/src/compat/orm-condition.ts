import { type EntityMetadata, isRaw, raw, Utils } from '@mikro-orm/core';
import type { QueryBuilder, SqlEntityManager } from '@mikro-orm/sql';
import { incompatible, ORM } from './libraries.js';

/** Stands for the row's alias in a template. */
export const ROW_ALIAS = 'fc_row';

const WHERE = ' where ';

/** A condition in MikroORM's own form, as SQL with its values kept apart. */
export interface OrmCondition {
  /** The text around the values. */
  readonly parts: readonly string[];
  readonly values: readonly unknown[];
  /** What the SQL depends on: the text, and the kind of each value. */
  readonly shape: string;
  /** Set where the condition joins other tables. The text is then a select of the keys that meet it. */
  readonly selectsKeys: boolean;
}

export function compileOrmCondition(em: SqlEntityManager, meta: EntityMetadata, where: object): OrmCondition {
  return cutCondition(em, meta, where, conditionBuilder(em, meta, where), false);
}

/** A select of the keys that meet the condition. */
export function conditionBuilder(
  em: SqlEntityManager,
  meta: EntityMetadata,
  where: object,
): QueryBuilder<object, string> {
  const keys = meta.getPrimaryProps().flatMap((property) => property.fieldNames);
  const columns = keys.map((name) => em.getPlatform().quoteIdentifier(`${ROW_ALIAS}.${name}`)).join(', ');
  const builder = em.createQueryBuilder<object, string>(meta.class, ROW_ALIAS);
  builder.select(raw(columns || '1')).where(where);
  return builder;
}

/** The ORM compiles only whole statements, so the condition is cut out of one. What cannot be found there is an error. */
export function cutCondition(
  em: SqlEntityManager,
  meta: EntityMetadata,
  where: object,
  builder: QueryBuilder<object, string>,
  keepsSelect: boolean,
): OrmCondition {
  const platform = em.getPlatform();
  const { sql, params } = builder.toQuery();

  const declaration = ` as ${platform.quoteIdentifier(ROW_ALIAS)}`;
  const start = sql.indexOf(declaration);
  const clauses = sql.slice(start + declaration.length);
  const joins = /^ (\w+ )*join /.test(clauses);
  const isReadable = clauses.startsWith(WHERE) || joins || (clauses === '' && isVacuous(where));
  if (start < 0 || !isReadable) throw incompatible(ORM, `the SQL of a condition on ${meta.className} cannot be read`);

  const selectsKeys = joins || ((keepsSelect || meta.virtual === true) && meta.primaryKeys.length > 0);
  const template = new Template((name) => platform.quoteIdentifier(name));
  template.append(selectsKeys ? sql : clauses.slice(WHERE.length) || 'true', params);
  const { parts, values } = template;
  return { parts, values, selectsKeys, shape: `${parts.join('?')}|${values.map(kindOf).join()}` };
}

/** Whether a condition asks for nothing, as that of a filter which gives `{}` for an administrator. */
function isVacuous(where: unknown): boolean {
  if (!Utils.isPlainObject<Record<PropertyKey, unknown>>(where)) return false;
  return Reflect.ownKeys(where).every((key) => {
    const inner = where[key];
    return (key === '$and' || key === '$or') && Array.isArray(inner) ? inner.every(isVacuous) : isVacuous(inner);
  });
}

/** A literal gets its type from its form, and so must the parameter that replaces it. */
export function kindOf(value: unknown): 'int32' | 'number' | 'boolean' | 'other' {
  if (typeof value === 'number') return (value | 0) === value ? 'int32' : 'number';
  return typeof value === 'boolean' ? 'boolean' : 'other';
}

/** Reads `?` and `??` as MikroORM does when it pastes values. */
class Template {
  readonly parts: string[] = [''];
  readonly values: unknown[] = [];

  constructor(private readonly quote: (name: string) => string) {}

  append(text: string, params: readonly unknown[]): void {
    let next = 0;
    for (const token of params.length === 0 ? [text] : text.split(/(\\\?|\?\??)/)) {
      if (token === '?') this.value(params[next++]);
      else if (token === '??') this.text(this.quote(params[next++] as string));
      else this.text(token === '\\?' ? '?' : token);
    }
  }

  private value(value: unknown): void {
    if (isRaw(value)) return this.append(value.sql, value.params);
    if (value === null || value === undefined) return this.text('null');
    if (Array.isArray(value)) return this.append(value.map(() => '?').join(', ') || 'null', value);
    this.values.push(value);
    this.parts.push('');
  }

  private text(text: string): void {
    this.parts.push(`${this.parts.pop()}${text}`);
  }
}
