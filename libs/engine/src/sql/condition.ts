import { join, NULL, sql, type Sql } from './sql.js';

/**
 * The language's two-valued logic. The SQL of a test may be null, which counts as false: that leaves comparisons in
 * the form that indexes serve, and puts the cost on `not`. What is known without a row stays a boolean and folds away.
 */
export type Condition = boolean | Predicate;

export interface Predicate {
  /** Binds tighter than `and`. */
  readonly sql: Sql;
  /** Its negation, where there is a better one than `is not true`. */
  readonly opposite?: Sql;
}

export function test(text: Sql, opposite?: Sql): Predicate {
  return { sql: text, opposite };
}

export function isNull(value: Sql): Predicate {
  return test(sql`${value} is null`, sql`${value} is not null`);
}

export function exists(select: Sql): Predicate {
  return test(sql`exists (${select})`, sql`not exists (${select})`);
}

export function not(condition: Condition): Condition {
  if (typeof condition === 'boolean') return !condition;
  return test(condition.opposite ?? sql`((${condition.sql}) is not true)`, condition.sql);
}

export function and(conditions: readonly Condition[]): Condition {
  return chain(conditions, ' and ', true);
}

export function or(conditions: readonly Condition[]): Condition {
  return chain(conditions, ' or ', false);
}

function chain(conditions: readonly Condition[], operator: ' and ' | ' or ', neutral: boolean): Condition {
  if (conditions.includes(!neutral)) return !neutral;
  const tests = conditions.filter((condition) => typeof condition !== 'boolean');
  if (tests.length < 2) return tests[0] ?? neutral;
  const operands = tests.map((each) => each.sql);
  return test(sql`(${join(operands, operator)})`);
}

/** For a `where`, an `on` or a `when`. */
export function sqlOf(condition: Condition): Sql {
  if (typeof condition !== 'boolean') return condition.sql;
  return condition ? sql`true` : sql`false`;
}

/** As a value, which is never null. */
export function truthOf(condition: Condition): Sql {
  return typeof condition === 'boolean' ? sqlOf(condition) : sql`((${condition.sql}) is true)`;
}

/** The database evaluates `value` only where the condition holds. */
export function when(condition: Condition, value: Sql, otherwise: Sql = NULL): Sql {
  return condition === true ? value : sql`case when ${sqlOf(condition)} then ${value} else ${otherwise} end`;
}
