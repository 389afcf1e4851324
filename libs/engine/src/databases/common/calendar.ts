import type { Period } from '#checker';
import { test, when } from '../../sql/condition.js';
import type { StatementBudget } from '../../sql/dialect.js';
import type { Operand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';
import { CYCLE_DAYS, CYCLE_START, DAY, REGULAR_FROM, tableOfZone, type ZoneTable } from '../../sql/zones.js';
import type { CallArguments } from './functions.js';

const MARCH_2000 = Date.UTC(2000, 2) / 1000;
const FOUR_CENTURIES = 146_097 * DAY;
const CENTURY = 36_524 * DAY;
const FOUR_YEARS = 1461 * DAY;

/** The SQL holds numbers from the server's own table of the zone, and never its name. */
export function zoneIn([, zone]: CallArguments, budget: StatementBudget): ZoneTable {
  const table = tableOfZone(knownText(zone));
  budget.countTerm(table.changes.length);
  return table;
}

export function periodIn([unit]: CallArguments): Period {
  return knownText(unit) as Period;
}

/** In the words that every database has. */
export const PERIOD_LENGTHS: Readonly<Record<Period, readonly [count: number, unit: Sql]>> = {
  day: [1, sql`day`],
  week: [7, sql`day`],
  month: [1, sql`month`],
  quarter: [3, sql`month`],
  year: [1, sql`year`],
};

/**
 * Where an instant, in seconds, is looked up in a zone's table. One past the table moves to the same day in a year of
 * the cycle with the same calendar: a century later, the weekdays have moved on as far as they do in four years.
 * `whole` is the instant as an integer, and `divide` the operator that leaves no fraction.
 */
export function placeInTable(
  seconds: Sql,
  whole: Sql,
  divide: Sql,
  isIrregular = test(sql`${seconds} < ${REGULAR_FROM}`),
): Sql {
  const since = sql`((${whole} - ${MARCH_2000}) % ${FOUR_CENTURIES})`;
  const moved = sql`(${since} - ${since} ${divide} ${CENTURY} * ${CENTURY - FOUR_YEARS}) % ${CYCLE_DAYS * DAY}`;
  return when(isIrregular, seconds, sql`${CYCLE_START} + ${moved}`);
}

function knownText(value: Operand | undefined): string {
  const text = value?.bound?.trait?.(String);
  if (text === undefined) throw new Error('A zone or a unit is a literal or an input.');
  return text;
}
