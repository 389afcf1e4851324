import { isRaw, raw, type EntityMetadata } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';

/** Stands for the row's alias in a template. */
export const ROW_ALIAS = 'fc_row';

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
  const platform = em.getPlatform();
  const keys = meta.getPrimaryProps().flatMap((property) => property.fieldNames);
  const columns = keys.map((name) => platform.quoteIdentifier(`${ROW_ALIAS}.${name}`)).join(', ');
  const builder = em.createQueryBuilder<object, string>(meta.class, ROW_ALIAS);
  const { sql, params } = builder
    .select(raw(columns || '1'))
    .where(where)
    .toQuery();

  const head = `${platform.quoteIdentifier(ROW_ALIAS)} where `;
  const selectsKeys = Object.keys(builder.state.joins).length > 0 || (meta.virtual === true && keys.length > 0);
  const start = sql.indexOf(head);
  const text = selectsKeys ? sql : start < 0 ? 'true' : sql.slice(start + head.length);

  const template = new Template((name) => platform.quoteIdentifier(name));
  template.append(text, params);
  const { parts, values } = template;
  return { parts, values, selectsKeys, shape: `${parts.join('?')}|${values.map(kindOf).join()}` };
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
