import { sql, type Sql } from '../../sql/sql.js';

const EACH_ROW = /\/\*each\*\/(.*?)\/\*row\*\//gs;

/** There is no type for a list, so the SQL for one row of it is written out for each when the statement is sent. */
export function eachRow(template: Sql): Sql {
  return sql`/*each*/${template}/*row*/`;
}

/** A value that is a list of rows belongs to the next template. Only placeholders are added to the text. */
export function withListsSpread(text: string, values: readonly unknown[]): { text: string; values: unknown[] } {
  const lists = values.filter((value) => Array.isArray(value));
  const spread = (_: string, template: string): string => (lists.shift() ?? []).map(() => template).join(', ');
  return { text: text.replace(EACH_ROW, spread), values: values.flat(2) };
}
