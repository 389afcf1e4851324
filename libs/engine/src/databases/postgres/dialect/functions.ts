import type { Arithmetic, ValueType } from '#checker';
import type { FunctionDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, storedType, type Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { builtInFunctions, type OwnFunctions } from '../../common/functions.js';
import { calendarFunctions, nextPeriod } from './calendar.js';
import { jsonPath } from './json-path.js';
import { concat, textOf } from './json.js';
import { asText, predicates } from './predicates.js';
import { isShort } from './reuse.js';
import { textFunctions } from './text.js';
import { inUtc, typeName } from './types.js';
import { cast } from './values.js';

const scalars: OwnFunctions<'postgres'>['scalars'] = {
  concat(args) {
    const texts = args.filter((arg) => !isNullOperand(arg)).map((arg) => textOf(arg.sql, storedType(arg.type)));
    return texts.length === 0 ? sql`''::text` : concat(texts);
  },
  ...textFunctions,
  ...calendarFunctions,
  length: ([value]) => length(value),
  abs: ([value], type) => sql`abs(${widen(value, type)})`,
  negate: ([value], type) => sql`(- ${widen(value, type)})`,
  floor: ([value], type) => toWhole(sql`floor`, value, type),
  ceil: ([value], type) => toWhole(sql`ceil`, value, type),
  // Through `numeric`, since a float would round half to even.
  round: ([value, digits], type) => exactly(sql`round`, value, type, digits && sql`, ${digits.sql}::int`),
};

const aggregates: OwnFunctions<'postgres'>['aggregates'] = {
  sum: (value, type) => sum(value, sql``, type),
  percentile: (value, type, fraction) =>
    sql`percentile_cont(${cast(fraction as Operand, type)}) within group (order by ${cast(value, type)})`,
  avg: (value, type) => sql`avg(${value.sql})::${typeName(type)}`,
  min: (value) => extreme('min', value),
  max: (value) => extreme('max', value),
};

export const functions: FunctionDialect = {
  ...builtInFunctions('postgres', {
    scalars,
    predicates,
    aggregates,
    argument: (value, declared) => (declared?.kind === 'text' ? asText(value) : value.sql),
  }),
  arithmetic,
  runningSum: sum,
  nextPeriod,
  jsonPath,
  resultType: (_operation, _args, type) => type,
};

function toWhole(name: Sql, value: Operand, type: ValueType): Sql {
  return storedType(type).kind === 'float' ? sql`${name}(${value.sql})` : exactly(name, value, type);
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
  if (!isNumeric(type)) return sql`(${multiple(left)} ${trusted(operator)} ${multiple(right)})::${typeName(type)}`;
  if (operator === '/') return sql`(${cast(left, type)} / nullif(${cast(right, type)}, 0))`;
  if (operator !== '%') return sql`(${widen(left, type)} ${trusted(operator)} ${widen(right, type)})`;
  if (storedType(type).kind !== 'float') return sql`(${widen(left, type)} % nullif(${widen(right, type)}, 0))`;
  return sql`(${left.sql}::numeric % nullif(${right.sql}::numeric, 0))::float8`;
}

function multiple({ sql: value, times }: Operand): Sql {
  return times ? sql`(${value} * ${times.sql})` : value;
}

/** Integers are worked in 64 bits and big integers without a bound, so that neither overflows at its column's size. */
function widen(value: Operand, type: ValueType): Sql {
  return storedType(type).kind === 'bigint' ? sql`${value.sql}::numeric` : cast(value, type);
}

function sum(value: Operand, over: Sql, type: ValueType): Sql {
  return sql`coalesce(sum(${value.sql})${over}, ${zero(storedType(type))})`;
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
  if (kind === 'datetime' && value.raw && isShort(value.raw)) return inUtc(sql`${trusted(name)}(${value.raw})`);
  return sql`${trusted(name)}(${value.sql})`;
}
