import type { Period } from '#checker';
import type { StatementBudget } from '../../../sql/dialect.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { periodIn, placeInTable, zoneIn, PERIOD_LENGTHS } from '../../common/calendar.js';
import type { CallArguments } from '../../common/functions.js';
import { isShort, reused } from './reuse.js';

/** Between these an offset can be added without an overflow. The infinite datetimes lie outside. */
const RANGE = sql`between -210000000000 and 9000000000000`;

export const calendarFunctions = {
  inZone(args: CallArguments, _: unknown, budget: StatementBudget): Sql {
    const { changes, offsets } = zoneIn(args, budget);
    const [{ sql: instant, raw }] = args;
    return reused(instant, (value) => {
      // The same for a column with a time zone and for one without.
      const seconds = sql`date_part('epoch', ${raw && isShort(instant) ? raw : value})`;
      const place = placeInTable(seconds, sql`floor(${seconds})::int8`, sql`/`);
      const index = sql`width_bucket(${place}, '{${trusted(changes.join())}}'::float8[])`;
      const offset = sql`('[0:${changes.length}]={${trusted(offsets.join())}}'::interval[])[${index}]`;
      return sql`(${value} + case when ${seconds} ${RANGE} then ${offset} else '0' end)`;
    });
  },

  startOf: (args: CallArguments): Sql =>
    sql`date_trunc('${trusted(periodIn(args))}', (${(args[1] as Operand).sql})::timestamp)::date`,
};

export function nextPeriod(date: Sql, period: Period): Sql {
  const [count, unit] = PERIOD_LENGTHS[period];
  return sql`(${date} + interval '${count} ${unit}')::date`;
}
