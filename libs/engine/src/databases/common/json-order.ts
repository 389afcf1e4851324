import { operand, TEXT, type Operand } from '../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../sql/sql.js';

export interface JsonParts {
  /** The name of the value's JSON type. Null where the value is. */
  readonly type: Sql;
  /** Those names, for null, strings, numbers, booleans, lists and objects in turn. */
  readonly ranks: readonly (readonly string[])[];
  /** Null unless the value is a number. */
  readonly number: Sql;
  /** A string without its quotes, and anything else as it is written. */
  readonly text: Sql;
}

/** Sorts JSON values as PostgreSQL does, by type and then by value, where the engine would put 10 before 9. */
export function jsonOrder({ type, ranks, number, text }: JsonParts): Operand[] {
  const cases = ranks.flatMap((names, rank) => names.map((name) => sql`when '${trusted(name)}' then ${rank}`));
  return [
    operand(sql`case ${type} ${join(cases, ' ')} end`, { kind: 'integer' }),
    operand(sql`coalesce(${number}, 0)`, { kind: 'float' }, false),
    operand(sql`coalesce(${text}, '')`, TEXT, false),
  ];
}
