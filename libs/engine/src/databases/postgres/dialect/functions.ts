import type { AggregateName, Arithmetic, Call, ValueType } from '#checker';
import type { FunctionDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, storedType, type Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { jsonPath } from './json-path.js';
import { concat, textOf } from './json.js';
import { asText, predicate } from './predicates.js';
import { typeName } from './types.js';
import { cast } from './values.js';

export const functions: FunctionDialect = {
  test: predicate,
  call,
  arithmetic,
  aggregate,
  jsonPath,
  resultType: (_operation, _args, type) => type,
};

function call(name: Call['name'], args: readonly Operand[], type: ValueType): Sql {
  if (name === 'now') return sql`(now() at time zone 'UTC')`;
  if (name === 'concat') {
    const texts = args.filter((arg) => !isNullOperand(arg)).map((arg) => textOf(arg.sql, storedType(arg.type)));
    return texts.length === 0 ? sql`''::text` : concat(texts);
  }
  const [value, digits] = args;
  if (!value) throw new Error(`${name} takes an argument.`);
  switch (name) {
    case 'lower':
    case 'upper':
    case 'trim':
      return sql`${trusted(name)}(${asText(value)})`;
    case 'length':
      return length(value);
    case 'abs':
      return sql`abs(${widen(value, type)})`;
    case 'negate':
      return sql`(- ${widen(value, type)})`;
    case 'floor':
    case 'ceil':
      return storedType(type).kind === 'float'
        ? sql`${trusted(name)}(${value.sql})`
        : exactly(trusted(name), value, type);
    case 'round':
      // Through `numeric`, since a float would round half to even.
      return exactly(sql`round`, value, type, digits && sql`, ${digits.sql}::int`);
    case 'year':
    case 'month':
    case 'day':
      return sql`extract(${trusted(name)} from ${value.sql})::int`;
    default:
      throw new Error(`${name} is not a function of values.`);
  }
}

function length(value: Operand): Sql {
  const { kind } = storedType(value.type);
  return kind === 'array'
    ? sql`cardinality(${value.sql})`
    : sql`length(${kind === 'bytes' ? value.sql : asText(value)})`;
}

function exactly(name: Sql, value: Operand, type: ValueType, more: Sql = sql``): Sql {
  const result = sql`${name}(${value.sql}::numeric${more})`;
  return storedType(type).kind === 'float' ? sql`${result}::float8` : result;
}

function arithmetic(operator: Arithmetic['operator'], left: Operand, right: Operand, type: ValueType): Sql {
  if (!isNumeric(type)) return sql`(${left.sql} ${trusted(operator)} ${right.sql})::${typeName(type)}`;
  if (operator === '/') return sql`(${cast(left, type)} / nullif(${cast(right, type)}, 0))`;
  if (operator !== '%') return sql`(${widen(left, type)} ${trusted(operator)} ${widen(right, type)})`;
  if (storedType(type).kind !== 'float') return sql`(${widen(left, type)} % nullif(${widen(right, type)}, 0))`;
  return sql`(${left.sql}::numeric % nullif(${right.sql}::numeric, 0))::float8`;
}

/** Integers are worked in 64 bits and big integers without a bound, so that neither overflows at its column's size. */
function widen(value: Operand, type: ValueType): Sql {
  return storedType(type).kind === 'bigint' ? sql`${value.sql}::numeric` : cast(value, type);
}

function aggregate(name: AggregateName, value: Operand, type: ValueType): Sql {
  switch (name) {
    case 'count':
      return sql`count(${value.sql})`;
    case 'sum':
      return sql`coalesce(sum(${value.sql}), ${zero(storedType(type))})`;
    case 'avg':
      return sql`avg(${value.sql})::${typeName(type)}`;
    case 'min':
    case 'max':
      return extreme(name, value);
  }
}

function zero(type: ValueType): Sql {
  if (type.kind === 'interval') return sql`interval '0'`;
  return type.kind === 'decimal' && type.scale ? trusted(`0.${'0'.repeat(type.scale)}`) : sql`0`;
}

function extreme(name: 'min' | 'max', value: Operand): Sql {
  const { kind } = storedType(value.type);
  if (kind === 'boolean') return sql`${name === 'min' ? sql`bool_and` : sql`bool_or`}(${value.sql})`;
  if (kind === 'uuid') return sql`${trusted(name)}(${value.sql}::text collate "C")::uuid`;
  // On the column itself an index has the answer.
  if (kind === 'datetime' && value.raw) return sql`(timestamp 'epoch' + (${trusted(name)}(${value.raw}) - 'epoch'))`;
  return sql`${trusted(name)}(${value.sql})`;
}
