import type { Arithmetic, ValueType } from '#checker';
import type { FunctionDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, storedType, type Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { shiftOf, type Shift } from '../../common/durations.js';
import { builtInFunctions, type OwnFunctions } from '../../common/functions.js';
import { interpolated } from '../../common/percentile.js';
import { repeated } from '../../common/repeated.js';
import { resultType, roundingDigits, scaleOf } from '../../common/scale.js';
import { mayGrow, replaceWithinSize, substring } from '../../common/text.js';
import { calendarFunctions, nextPeriod } from './calendar.js';
import { jsonPath } from './documents.js';
import { concat, textOf, json } from './json.js';
import { predicates } from './predicates.js';
import { instantOf, named, parsedInstant } from './types.js';

/* Nothing here needs SQLite's mathematical functions, which libSQL is built without. */

const OVERFLOW = sql`abs(-9223372036854775807 - 1)`;

const scalars: OwnFunctions<'sqlite'>['scalars'] = {
  now: () => parsedInstant(sql`'now'`),
  concat(args) {
    const texts = args.filter((arg) => !isNullOperand(arg)).map((arg) => textOf(arg.sql, storedType(arg.type)));
    return concat([sql`''`, ...texts.map((text) => sql`coalesce(${text}, '')`)]);
  },
  ...calendarFunctions,
  substring: ([text, start, length]) =>
    named((start as Operand).sql, (from) =>
      substring(text.sql, from, length?.sql, { greatest: sql`max`, least: sql`min` }),
    ),
  replace(args, _, budget) {
    const [text, old, replacement] = args.map((arg) => arg.sql) as [Sql, Sql, Sql];
    if (!mayGrow(args)) return sql`replace(${text}, ${old}, ${replacement})`;
    const replaced = replaceWithinSize([sql`fc_let.v`, sql`fc_let.a`, sql`fc_let.b`], json, budget);
    return sql`(select ${replaced} from (select ${text} as v, ${old} as a, ${replacement} as b) fc_let)`;
  },
  floor: ([value]) => named(value.sql, (x) => sql`(${truncated(x)} - (${x} < ${truncated(x)}))`),
  ceil: ([value]) => named(value.sql, (x) => sql`(${truncated(x)} + (${x} > ${truncated(x)}))`),
  round: ([value, digits], type) => round(value, digits, type),
};

const aggregates: OwnFunctions<'sqlite'>['aggregates'] = {
  sum: (value, type) => sum(value, sql``, type),
  percentile: (value, _, fraction) => percentile(repeated(value.sql), (fraction as Operand).sql),
};

export const functions: FunctionDialect = {
  ...builtInFunctions('sqlite', {
    scalars,
    predicates,
    aggregates,
    argument: (value, declared) => (declared?.kind === 'datetime' ? instantOf(value) : value.sql),
  }),
  arithmetic,
  runningSum: sum,
  nextPeriod,
  jsonPath,
  resultType,
};

function sum(value: Operand, over: Sql, type: ValueType): Sql {
  return sql`coalesce(${exact(sql`sum(${value.sql})${over}`, type)}, 0)`;
}

/** SQLite works out an aggregate that is named several times only once. `quote` keeps every digit of a float. */
function percentile(value: Sql, fraction: Sql): Sql {
  const list = sql`'[' || group_concat(nullif(quote(${value} + 0.0), 'NULL') order by ${value}) || ']'`;
  const at = (index: Sql): Sql => sql`json_extract(${list}, '$[' || (${index}) || ']')`;
  return interpolated(
    { count: sql`count(${value})`, at, floor: (number) => sql`cast(${number} as integer)` },
    fraction,
  );
}

/** A float that is too large for an integer has no fraction. */
function truncated(number: Sql): Sql {
  return sql`iif(${number} between -9e18 and 9e18, cast(${number} as integer), ${number})`;
}

/** SQLite's own takes negative digits for zero, and always gives a float. */
function round(value: Operand, digits: Operand | undefined, type: ValueType): Sql {
  const whole = isWhole(type);
  const after = (number: Sql, places: Sql): Sql => (whole ? number : halfAway(number, places));
  const known = roundingDigits(digits) ?? -1;
  if (!digits || known >= 0) return named(value.sql, (number) => after(number, sql`${known}`));
  const [number, places] = [sql`fc_let.v`, sql`fc_let.places`];
  const unit = sql`cast('1e' || min(-${places}, 308) as real)`;
  const before = truncated(sql`(round(${number} / ${unit}) * ${unit})`);
  const both = sql`select ${value.sql} as v, ${digits.sql} as places`;
  return sql`(select case ${places} < 0 when 1 then ${before} when 0 then ${after(number, places)} end from (${both}) fc_let)`;
}

/** The float nearest to 10.8575 lies below it, so a number is read to 15 digits before it is rounded. */
function halfAway(number: Sql, places: Sql): Sql {
  const unit = sql`cast('1e' || ${places} as real)`;
  const rounded = sql`round(cast(printf('%.15g', ${number} * ${unit}) as real)) / ${unit}`;
  return sql`iif(abs(${number} * ${unit}) < 1e14, ${rounded}, round(${number}, ${places}))`;
}

function arithmetic(operator: Arithmetic['operator'], left: Operand, right: Operand, type: ValueType): Sql {
  if (!isNumeric(type)) return shifted(shiftOf(operator, left, right));
  if (operator === '/') return sql`(cast(${left.sql} as real) / ${right.sql})`;
  const whole = isWhole(type) && left.bound?.width !== 'any' && right.bound?.width !== 'any';
  if (operator === '%' && !whole) return remainder(left, right, isWhole(type) ? undefined : scaleOf(type));
  const result = sql`(${left.sql} ${trusted(operator)} ${right.sql})`;
  // Left alone, an integer that overflows becomes a float without a word.
  return whole ? named(result, (x) => sql`iif(typeof(${x}) = 'real', ${OVERFLOW}, ${x})`) : exact(result, type);
}

/** SQLite's `%` is for integers only. */
function remainder(left: Operand, right: Operand, scale: number | undefined): Sql {
  if (scale === undefined) {
    const both = sql`select ${left.sql} * 1.0 as a, ${right.sql} as b`;
    return sql`(select fc_let.a - fc_let.b * ${truncated(sql`(fc_let.a / fc_let.b)`)} from (${both}) fc_let)`;
  }
  const unit = sql`1e${scale}`;
  return sql`(round(${left.sql} * ${unit}) % round(${right.sql} * ${unit}) / ${unit})`;
}

/** Decimals are floats here. Rounding each result to its scale makes 0.1 + 0.2 equal 0.3. */
function exact(result: Sql, type: ValueType): Sql {
  const scale = scaleOf(type);
  return scale ? sql`round(${result}, ${scale})` : result;
}

function shifted({ moment, months, microseconds, times }: Shift): Sql {
  if (times) {
    const start = months ? monthsLater(sql`fc_let.v`, sql`(cast(${months} as integer) * fc_let.n)`) : sql`fc_let.v`;
    const both = sql`select ${instantOf(moment)} as v, ${times} as n`;
    return sql`(select ${start} + cast(${microseconds} as integer) * fc_let.n / 1000 from (${both}) fc_let)`;
  }
  const start = months ? named(instantOf(moment), (instant) => monthsLater(instant, months)) : instantOf(moment);
  return sql`(${start} + cast(${microseconds} as integer) / 1000)`;
}

/** A day that the later month lacks becomes its last. SQLite would run on into the next. */
function monthsLater(instant: Sql, months: Sql): Sql {
  const day = (modifiers: Sql): Sql => sql`unixepoch(${instant} / 1000.0, 'unixepoch', 'start of day'${modifiers})`;
  const later = sql`, ${months} || ' months'`;
  const last = day(sql`, 'start of month'${later}, '+1 months', '-1 days'`);
  return sql`(${instant} + (min(${day(later)}, ${last}) - ${day(sql``)}) * 1000)`;
}

function isWhole(type: ValueType): boolean {
  return ['integer', 'bigint'].includes(storedType(type).kind);
}
