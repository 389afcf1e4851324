import type { AggregateName, Arithmetic, Call, CompareOperator, FunctionsLike, ValueType, Period } from '#checker';
import type { Limits } from '#language';
import type { Condition } from './condition.js';
import type { Bound, Operand } from './operand.js';
import type { Placeholders } from './parameters.js';
import type { OrderTerm } from './select.js';
import type { Sql } from './sql.js';

/** The SQL that differs between databases. */
export interface Dialect
  extends Placeholders, ValueDialect, ComparisonDialect, FunctionDialect, JsonDialect, ClauseDialect {
  /** Present where one statement can do the work of many runs of another. */
  readonly manyRuns?: ManyRuns;
}

/** Runs a read once for each of a list of values. Its placeholders stand for the columns of that list. */
export interface ManyRuns extends Placeholders {
  /** A statement that takes the read's values, and answers with the JSON list of their types. It does not run the read. */
  typesOf(read: string, parameters: number): string;
  /** Its one value is what `encode` gives. It leaves out an answer of more than `maxBytes`. */
  statement(read: string, types: readonly string[], maxBytes: number): string;
  encode(runs: readonly (readonly unknown[])[]): string;
  /** The answer of each run, in order; undefined for those that were left out. */
  decode(answer: string): (string | undefined)[];
}

/** How values get into the dialect's one form for their type. */
export interface ValueDialect {
  /** A column or a formula. `sqlType` is the column's type as the mapping gives it. */
  stored(column: Sql, type: ValueType, nullable: boolean, sqlType?: string): Operand;
  /** A value that is sent with the statement. */
  parameter(bound: Bound, type: ValueType): Operand;
  /** A value of an ORM filter, which is already in the form that the driver pastes. */
  ormValue(bound: Bound, kind: 'int32' | 'number' | 'boolean' | 'other'): Sql;
  /** Text from the model, never from a request. */
  literal(text: string): Sql;
  cast(value: Operand, type: ValueType): Sql;
  /** As the app's own SQL expects it, in parentheses unless it is a single term. */
  argument(value: Operand, type: ValueType): Sql;
  /** An array of values that are not all known. */
  array(items: readonly Operand[], type: ValueType): Sql;
}

/** No operand here is a composite key or known to be null. A test may be null where it is false. */
export interface ComparisonDialect {
  compare(operator: CompareOperator, left: Operand, right: Operand): Condition;
  /** Equal, or both null. */
  same(left: Operand, right: Operand): Condition;
  /** Whether a list holds the value. A bound list has no nulls, and holds lists where the value is a composite key. */
  among(value: Operand, list: Operand): Condition;
  /** What rows are grouped by, so that values which show alike fall together. */
  groupKey(value: Operand): Sql;
}

export type ScalarName = FunctionsLike<{ kind: 'scalar' }>;
export type PredicateName = FunctionsLike<{ kind: 'predicate' }>;
export type Operation = Call['name'] | Arithmetic['operator'] | AggregateName;

/** What bounds a function whose SQL, or whose value, can be far larger than its call. */
export interface StatementBudget {
  readonly limits: Limits;
  countTerm(terms?: number): void;
}

export interface FunctionDialect {
  /** The checker's type for a result, with what the dialect must know of it to show it. */
  resultType(operation: Operation, args: readonly Operand[], type: ValueType): ValueType;
  /** No argument is known to be null. */
  predicate(name: PredicateName, args: readonly Operand[]): Condition;
  call(name: ScalarName, args: readonly Operand[], type: ValueType, budget: StatementBudget): Sql;
  arithmetic(operator: Arithmetic['operator'], left: Operand, right: Operand, type: ValueType): Sql;
  /** The counts and `sum` are zero over no rows. Only a `percentile` has a `fraction`. */
  aggregate(name: AggregateName, value: Operand, type: ValueType, fraction?: Operand): Sql;
  /** `sum` over a window. */
  runningSum(value: Operand, over: Sql, type: ValueType): Sql;
  /** The first date of the period after the one that starts on `date`. */
  nextPeriod(date: Sql, period: Period): Sql;
  /** The value under those keys, or null where it has another type. */
  jsonPath(json: Operand, keys: readonly Operand[], type: ValueType): Operand;
}

/** Results are built as JSON text, which keeps every digit and has no bound on keys. */
export interface JsonDialect {
  /** The value in its JSON form; SQL's null where it is null. */
  json(value: Operand): Sql;
  /** The same as parts for `concat`, with JSON's own null, where that is cheaper than making a text of the value. */
  jsonParts?(value: Operand): readonly Sql[] | undefined;
  /** No part is null, unless `jsonParts` made it. */
  concat(parts: readonly Sql[]): Sql;
  /** The items of the rows, joined. Without an `order by` clause, in the order of their derived table. */
  joinRows(item: Sql, orderBy: Sql, separator: Sql): Sql;
  bytes(text: Sql): Sql;
  /** The limit on a result's size, or the database's own where that is lower. */
  maxBytes(limit: number): Sql;
  /** Gives the text, or fails the statement where it has more characters. */
  capped?(text: Sql, length: number): Sql;
  /** Set where a running sum can stop a list as it is built: ends a derived table so that it stays a step of its own. */
  readonly unmerged?: Sql;
  /** Lower-case hex of the text's UTF-8. */
  hex(text: Sql): Sql;
  /** Fails the statement with the limit's marker. `witness` is a number that depends on the rows. */
  refuse(limit: 'rows' | 'resultBytes' | 'timeoutMs', witness: Sql): Sql;
}

export interface Ordering {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly nullable: boolean;
  /** Set for the order inside `joinRows`. */
  readonly joining: boolean;
  /** Set where the key is an expression, and not a column. */
  readonly computed: boolean;
}

export interface ClauseDialect {
  /** Whether a derived table may refer to outer rows. */
  readonly lateral: boolean;
  /** Whether an aggregate reads a derived table in that table's own order. */
  readonly keepsDerivedOrder: boolean;
  /** Set where a sub-select that stands beside an aggregate over no rows gives null, as on MariaDB. */
  readonly nullsSubselects?: true;
  /** Set where a nested `order by` cannot see the rows around it, but can name a column that does. */
  readonly sortsByName?: true;
  /** Set where the parser has room for only two levels of lists, so that deeper ones are fetched in batches. */
  readonly shallow?: true;
  /** Set where a delete tests foreign keys row by row, so that the rows it removes may not refer to one another. */
  readonly checksKeysByRow?: true;
  /** Set where a statement that fails leaves its transaction unusable, unless that goes back to a savepoint. */
  readonly abortsOnError?: true;
  /** Set where a recursion is taken for far larger than it is, so that a table which is joined to it would be scanned. */
  readonly overratesRecursion?: true;
  /** Set where a lateral join may be evaluated only once for each value of the outer columns that it names. */
  readonly memoizes?: true;
  /**
   * Set where statements run in the app's thread, so that nothing can stop one from outside. `inTime` is a test that
   * fails the statement once the request's time is up. Without it, a statement can only be judged by its cost.
   */
  readonly inProcess?: { readonly inTime?: (remainingMs: Bound) => Condition };
  /** Whether an index can serve `(a, b) > (1, 2)`. */
  readonly seeksRows: boolean;
  /** What stands for a value in an order and in its cursors. Only the first may be null. */
  sortKeys(value: Operand): readonly Operand[];
  order(key: Sql, options: Ordering): readonly OrderTerm[];
  /** A whole number for `limit` or `offset`. */
  count(bound: Bound): Sql;
  /** Set where the QueryBuilder's own `for update` is not the lock that a write needs. */
  readonly lockClause?: (alias: Sql, waits: boolean) => Sql;
  /** Set where a transaction's snapshot may be fixed: how to tell that another has locked a row since it was taken. */
  readonly lastLocker?: {
    /** In the select that locks the row. */
    of(alias: Sql): Sql;
    /** Gives `text`, or fails the statement with `SNAPSHOT_MARKER`. */
    unlessLater(locker: Sql, text: Sql): Sql;
    /** Whether a statement failed because its table keeps no locker, as a view does not. */
    isMissing(error: unknown): boolean;
  };
  /** A sort key as text with every digit, for a cursor. */
  cursorText(key: Operand): Sql;
  /** The inverse of `cursorText`, in a form that compares with the key as it is stored. */
  cursorValue(bound: Bound, key: Operand): Sql;
  /** A statement that gives the plan of another as its first column. */
  explain(statement: string): string;
}
