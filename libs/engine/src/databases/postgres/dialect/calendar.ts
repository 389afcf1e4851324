import type { Period } from '#checker';
import { test, when } from '../../../sql/condition.js';
import type { StatementBudget } from '../../../sql/dialect.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { REGULAR_FROM } from '../../../sql/zones.js';
import { periodIn, placeInTable, zoneIn, PERIOD_LENGTHS } from '../../common/calendar.js';
import type { CallArguments } from '../../common/functions.js';
import { isShort, reused } from './reuse.js';

/** Between these an offset can be added without an overflow. The infinite datetimes lie outside. */
const RANGE = sql`between '4700-01-01 BC' and '290000-01-01'`;
const REGULAR = trusted(`'${new Date(REGULAR_FROM * 1000).toISOString()}'`);

export const calendarFunctions = {
  inZone(args: CallArguments, _: unknown, budget: StatementBudget): Sql {
    const { changes, offsets } = zoneIn(args, budget);
    const [{ sql: instant, raw }] = args;
    return reused(instant, (value) => {
      // Each use means the same for a column with a time zone and for one without, so the column needs no conversion.
      const stored = raw && isShort(instant) ? raw : value;
      const seconds = sql`date_part('epoch', ${stored})`;
      const place = placeInTable(seconds, sql`floor(${seconds})::int8`, sql`/`, test(sql`${stored} < ${REGULAR}`));
      const index = sql`width_bucket(${place}, '{${trusted(changes.join())}}'::float8[])`;
      const offset = sql`('[0:${changes.length}]={${trusted(offsets.join())}}'::interval[])[${index}]`;
      return when(test(sql`${stored} ${RANGE}`), sql`timestamp 'epoch' + ${offset} + (${stored} - 'epoch')`, value);
    });
  },

  startOf: (args: CallArguments): Sql =>
    sql`date_trunc('${trusted(periodIn(args))}', (${(args[1] as Operand).sql})::timestamp)::date`,
};

export function nextPeriod(date: Sql, period: Period): Sql {
  const [count, unit] = PERIOD_LENGTHS[period];
  return sql`(${date} + interval '${count} ${unit}')::date`;
}
