import type { AggregateName, Arithmetic, Call, ValueType } from '#checker';
import type { FunctionDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, kindOf, storedType, type Operand } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { shiftOf, type Shift } from '../../common/durations.js';
import { MAX_SCALE, resultType, roundingDigits } from '../../common/scale.js';
import { jsonPath } from './documents.js';
import { textOf } from './json.js';
import { predicate } from './predicates.js';
import { repeated, typed } from './types.js';

const EXACT: ValueType = { kind: 'decimal' };
const FLOAT: ValueType = { kind: 'float' };

export const functions: FunctionDialect = { test: predicate, call, arithmetic, aggregate, jsonPath, resultType };

function call(name: Call['name'], args: readonly Operand[], type: ValueType): Sql {
  if (name === 'now') return sql`utc_timestamp(6)`;
  if (name === 'concat') {
    const texts = args.filter((arg) => !isNullOperand(arg)).map((arg) => textOf(arg.sql, storedType(arg.type)));
    return sql`concat_ws('', ${join([sql`''`, ...texts])})`;
  }
  const [value, digits] = args;
  if (!value) throw new Error(`${name} takes an argument.`);
  switch (name) {
    case 'lower':
    case 'upper':
    case 'trim':
    case 'floor':
    case 'ceil':
    case 'year':
    case 'month':
    case 'day':
      return sql`${trusted(name)}(${value.sql})`;
    case 'length':
      return sql`char_length(${value.sql})`;
    case 'abs':
      return sql`abs(${widen(value, type)})`;
    case 'negate':
      return sql`(- ${widen(value, type)})`;
    case 'round':
      return round(value, digits);
    default:
      throw new Error(`${name} is not a function of values.`);
  }
}

function round(value: Operand, digits: Operand | undefined): Sql {
  const known = roundingDigits(digits);
  const places = digits && known === undefined ? digits.sql : sql`${Math.min(known ?? 0, MAX_SCALE)}`;
  if (kindOf(value) !== 'float') return sql`round(${value.sql}, ${places})`;
  // Through `decimal`, since a float would round half to even. One that is too large for that has no fraction.
  const float = repeated(value.sql);
  return sql`if(abs(${float}) < 1e30, ${typed(sql`round(${typed(float, EXACT)}, ${places})`, FLOAT)}, ${float})`;
}

/** A division by zero is null already. */
function arithmetic(operator: Arithmetic['operator'], left: Operand, right: Operand, type: ValueType): Sql {
  if (!isNumeric(type)) return shifted(shiftOf(operator, left, right));
  // MariaDB's remainder may be a negative zero, which it holds to be less than zero until something is added.
  return sql`(${widen(left, type)} ${trusted(operator)} ${widen(right, type)}${operator === '%' ? sql` + 0` : sql``})`;
}

/** Unsigned columns must be able to give a negative result, and big integers one beyond 64 bits. */
function widen(value: Operand, type: ValueType): Sql {
  const { kind } = storedType(type);
  if (kind === 'float') return typed(value.sql, type);
  if (value.bound?.width === 'any' || kindOf(value) === 'decimal') return value.sql;
  return typed(value.sql, kind === 'integer' ? type : { kind: 'decimal', scale: 0 });
}

function shifted({ moment, months, microseconds }: Shift): Sql {
  const later = months ? sql` + interval cast(${months} as signed) month` : sql``;
  const start = typed(moment.sql, { kind: 'datetime' });
  return sql`(${start}${later} + interval cast(${microseconds} as signed) microsecond)`;
}

function aggregate(name: AggregateName, value: Operand): Sql {
  if (name === 'sum') return sql`coalesce(sum(${value.sql}), 0)`;
  // The average of exact numbers has only four more digits than they have.
  return name === 'avg' ? sql`avg(${typed(value.sql, FLOAT)})` : sql`${trusted(name)}(${value.sql})`;
}
