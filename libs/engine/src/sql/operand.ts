import { isPrecise, type ValueType, withoutDigits } from '#checker';
import { isNull, test, truthOf, type Condition, type Predicate } from './condition.js';
import { NULL, type Sql } from './sql.js';

/** An expression in SQL. Its `sql` binds tighter than any operator. */
export interface Operand {
  /** In the dialect's one form for the type, whatever the column's own. */
  readonly sql: Sql;
  readonly type: ValueType;
  readonly nullable: boolean;
  /** The column as it is stored, which is what an index holds. */
  readonly raw?: Sql;
  /** Set where `sql` evens out stored values that read alike: the column without that, which its index can serve. */
  readonly plain?: Operand;
  /** Set where the column has a second form of null, such as JSON's: whether it holds either. */
  readonly eitherNull?: Predicate;
  /** Set on a sort key whose column may hold it in two forms. Below `boundary`, the index has the values in order. */
  readonly mixed?: { readonly column: Sql; readonly boundary: Sql };
  /** The columns of a composite key, whose `sql` is then the first of them. */
  readonly parts?: readonly Operand[];
  /** Set on a value that is sent with the statement. It is never null. */
  readonly bound?: Bound;
  /** Set on a given duration that moves a datetime: the integer that it is multiplied by. */
  readonly times?: Operand;
  /** The same for every row. */
  readonly fixed?: boolean;
}

export interface Bound {
  /** How wide a number is, or the widest in a list of them. The statement is compiled for that width. */
  readonly width?: 'int32' | 'int64' | 'any';
  /** A placeholder for what `encode` makes of the value, which it gets in JSON form. */
  slot(encode: (value: unknown) => unknown): Sql;
  /** Something more about the value that the statement is then compiled for. Only a literal or an input has this. */
  readonly trait?: <T extends string | boolean>(of: (value: unknown) => T) => T;
}

export const BOOLEAN: ValueType = { kind: 'boolean' };
export const TEXT: ValueType = { kind: 'text' };

export function operand(text: Sql, type: ValueType, nullable = true): Operand {
  return { sql: text, type, nullable };
}

export function nullOperand(type: ValueType): Operand {
  return operand(NULL, type);
}

export function isNullOperand(value: Operand): boolean {
  return value.sql === NULL;
}

/** A single column stands for itself. */
export function tuple(parts: readonly Operand[], type: ValueType): Operand {
  const [first] = parts;
  if (!first) throw new Error('A key has at least one column.');
  return parts.length === 1 ? first : { sql: first.sql, type, nullable: parts.some((part) => part.nullable), parts };
}

export function columnsOf(value: Operand): readonly Operand[] {
  return value.parts ?? [value];
}

/** Passes each column through SQL that may make it null, such as a mask or a sub-select. */
export function wrap(value: Operand, around: (column: Sql) => Sql): Operand {
  if (isNullOperand(value)) return value;
  const columns = columnsOf(value).map((column) => operand(around(column.sql), column.type));
  return tuple(columns, value.type);
}

export function nullTest(value: Operand): Condition {
  if (isNullOperand(value)) return true;
  return value.bound ? false : (value.eitherNull ?? isNull(value.raw ?? value.sql));
}

export function plainOf(value: Operand): Operand {
  return value.plain ?? value;
}

/** The column as it is stored, for a use that deals with both of its nulls. */
export function withBothNulls(value: Operand): Operand {
  return value.eitherNull ? plainOf(value) : value;
}

export function fromCondition(condition: Condition): Operand {
  return { ...operand(truthOf(condition), BOOLEAN, false), fixed: typeof condition === 'boolean' };
}

export function toCondition(value: Operand): Condition {
  return isNullOperand(value) ? false : test(value.sql);
}

/** The type that the database holds. */
export function storedType(type: ValueType): ValueType {
  return type.kind === 'custom' ? storedType(type.stored) : type;
}

export function kindOf(value: Operand): ValueType['kind'] {
  return storedType(value.type).kind;
}

export function isNumeric(type: ValueType): boolean {
  const stored = storedType(type);
  if (stored.kind === 'enum') return stored.members.every((member) => typeof member === 'number');
  return ['integer', 'bigint', 'decimal', 'float'].includes(stored.kind);
}

/** A key with its datetimes taken to the millisecond, unless `type` keeps their digits. */
export function withPrecisionOf(type: ValueType, key: Operand): Operand {
  if (isPrecise(type) || !isPrecise(key.type)) return key;
  return tuple(
    columnsOf(key).map((column) => ({ ...column, type: withoutDigits(column.type) })),
    type,
  );
}

/** Whether two datetimes are compared with all their digits: neither is one that is shown to the millisecond. */
export function arePrecise(left: Operand, right: Operand): boolean {
  return isPrecise(left.type)
    ? isPrecise(right.type) || right.fixed === true
    : isPrecise(right.type) && left.fixed === true;
}
