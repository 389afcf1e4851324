import type { Arithmetic, ValueType } from '#checker';
import { isNull, not, when, test } from '../../../sql/condition.js';
import type { FunctionDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, kindOf, storedType, type Operand } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { shiftOf, type Shift } from '../../common/durations.js';
import { builtInFunctions, type OwnFunctions } from '../../common/functions.js';
import { interpolated } from '../../common/percentile.js';
import { repeated } from '../../common/repeated.js';
import { MAX_SCALE, resultType, roundingDigits } from '../../common/scale.js';
import { substring } from '../../common/text.js';
import { calendarFunctions, nextPeriod } from './calendar.js';
import { jsonPath } from './documents.js';
import { textOf, floatText, json } from './json.js';
import { predicates } from './predicates.js';
import { exactText, typed } from './types.js';

const EXACT: ValueType = { kind: 'decimal' };
const FLOAT: ValueType = { kind: 'float' };
/** The most that `max_allowed_packet` can be. */
const MAX_SORTED_BYTES = 2 ** 30;

const scalars: OwnFunctions<'mysql'>['scalars'] = {
  concat(args) {
    const texts = args.filter((arg) => !isNullOperand(arg)).map(concatenated);
    return sql`concat_ws('', ${join([sql`''`, ...texts])})`;
  },
  ...calendarFunctions,
  substring([text, start, length]) {
    const [from, count] = [start, length].map((each) => each && typed(each.sql, { kind: 'decimal', scale: 0 }));
    return substring(text.sql, repeated(from as Sql), count, { greatest: sql`greatest`, least: sql`least` });
  },
  // The server keeps a text within `max_allowed_packet` by itself.
  replace(args) {
    const replacement = args[2] as Operand;
    // MariaDB does not look at the replacement unless it needs it.
    const isGiven = !replacement.nullable || not(isNull(repeated(replacement.sql)));
    return when(isGiven, sql`replace(${join(args.map((arg) => exactText(arg.sql)))})`);
  },
  abs: ([value], type) => sql`abs(${widen(value, type)})`,
  negate: ([value], type) => sql`(- ${widen(value, type)})`,
  round: ([value, digits]) => round(value, digits),
};

const aggregates: OwnFunctions<'mysql'>['aggregates'] = {
  // The average of exact numbers has only four more digits than they have.
  avg: (value) => sql`avg(${typed(value.sql, FLOAT)})`,
  percentile: (value, _, fraction) => percentile(value, (fraction as Operand).sql),
};

export const functions: FunctionDialect = {
  ...builtInFunctions('mysql', { scalars, predicates, aggregates, argument: (value) => value.sql }),
  arithmetic,
  runningSum: (value, over) => sql`coalesce(sum(${value.sql})${over}, 0)`,
  nextPeriod,
  jsonPath,
  resultType,
};

/** Only MariaDB has `percentile_cont`, and not as an aggregate. So the values are sorted into a text, which must not be cut. */
function percentile(value: Operand, fraction: Sql): Sql {
  const number = repeated(value.sql);
  const text = kindOf(value) === 'float' ? floatText(number) : sql`concat(${number})`;
  const list = sql`group_concat(${text} order by ${number})`;
  const at = (index: Sql): Sql =>
    typed(sql`substring_index(substring_index(${list}, ',', ${index} + 1), ',', -1)`, FLOAT);
  const result = interpolated({ count: sql`count(${number})`, at, floor: (each) => sql`floor(${each})` }, fraction);
  const size = sql`sum(length(${text}) + 1)`;
  return when(test(sql`${size} > ${json.maxBytes(MAX_SORTED_BYTES)}`), json.refuse('resultBytes', size), result);
}

/** Beside a column of three-byte characters, MySQL would turn a given emoji into a question mark without a word. */
function concatenated(value: Operand): Sql {
  const text = textOf(value.sql, storedType(value.type));
  const isWide =
    kindOf(value) === 'text' && value.bound?.trait?.((given) => /[\u{10000}-\u{10FFFF}]/u.test(String(given)));
  return isWide ? exactText(text) : text;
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

function shifted({ moment, months, microseconds, times }: Shift): Sql {
  const factor = times ? sql` * cast(${repeated(times)} as signed)` : sql``;
  const later = months ? sql` + interval cast(${months} as signed)${factor} month` : sql``;
  const start = typed(moment.sql, { kind: 'datetime' });
  return sql`(${start}${later} + interval cast(${microseconds} as signed)${factor} microsecond)`;
}
