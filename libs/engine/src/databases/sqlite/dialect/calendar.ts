import type { Period } from '#checker';
import type { StatementBudget } from '../../../sql/dialect.js';
import type { Operand } from '../../../sql/operand.js';
import { join, sql, type Sql } from '../../../sql/sql.js';
import type { ZoneTable } from '../../../sql/zones.js';
import { periodIn, placeInTable, zoneIn, PERIOD_LENGTHS } from '../../common/calendar.js';
import type { CallArguments } from '../../common/functions.js';
import { instantOf, named } from './types.js';

/** A zone's table is searched in two steps, since libSQL's parser has no room for a binary search. */
const BRANCHES = 20;

export const calendarFunctions = {
  inZone(args: CallArguments, _: unknown, budget: StatementBudget): Sql {
    const table = zoneIn(args, budget);
    return named(args[0].sql, (instant) => {
      const place = placeInTable(sql`${instant} / 1000.0`, sql`${instant} / 1000`, sql`/`);
      return sql`(select ${instant} + 1000 * ${offsetAt(sql`fc_at.s`, table)} from (select ${place} as s) fc_at)`;
    });
  },

  startOf: (args: CallArguments): Sql => startOf(periodIn(args), instantOf(args[1] as Operand)),
};

function offsetAt(place: Sql, { changes, offsets }: ZoneTable): Sql {
  const among = (first: number, end: number, step: number): Sql => {
    if (end - first === 1) return sql`${offsets[first] as number}`;
    const cases: Sql[] = [];
    let from = first;
    for (; from + step < end; from += step)
      cases.push(sql`when ${place} < ${changes[from + step - 1] as number} then ${among(from, from + step, 1)}`);
    return cases.length === 0 ? among(first, end, 1) : sql`case ${join(cases, ' ')} else ${among(from, end, 1)} end`;
  };
  return among(0, offsets.length, BRANCHES);
}

function startOf(period: Period, instant: Sql): Sql {
  const date = (value: Sql, modifiers: Sql): Sql => sql`date(${value} / 1000.0, 'unixepoch'${modifiers})`;
  switch (period) {
    case 'day':
      return date(instant, sql``);
    case 'week':
      return date(instant, sql`, '-6 days', 'weekday 1'`);
    case 'month':
      return date(instant, sql`, 'start of month'`);
    case 'quarter':
      return named(instant, (value) => {
        const months = sql`((strftime('%m', ${value} / 1000.0, 'unixepoch') - 1) / 3 * 3)`;
        return date(value, sql`, 'start of year', ${months} || ' months'`);
      });
    case 'year':
      return date(instant, sql`, 'start of year'`);
  }
}

export function nextPeriod(date: Sql, period: Period): Sql {
  const [count, unit] = PERIOD_LENGTHS[period];
  return sql`date(${date}, '+${count} ${unit}')`;
}
