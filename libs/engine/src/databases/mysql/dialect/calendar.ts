import type { Period } from '#checker';
import type { StatementBudget } from '../../../sql/dialect.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { periodIn, placeInTable, zoneIn, PERIOD_LENGTHS } from '../../common/calendar.js';
import type { CallArguments } from '../../common/functions.js';
import { repeated } from '../../common/repeated.js';

/** What `to_seconds` gives for the start of 1970. */
const EPOCH = 62_167_219_200;
/** A Monday, and the first day of a year. */
const FIRST_DAY = sql`cast('0001-01-01' as date)`;

export const calendarFunctions = {
  inZone(args: CallArguments, _: unknown, budget: StatementBudget): Sql {
    const { changes, offsets } = zoneIn(args, budget);
    const instant = repeated(args[0].sql);
    const seconds = sql`(to_seconds(${instant}) - ${EPOCH})`;
    const place = placeInTable(seconds, seconds, sql`div`);
    const index = changes.length > 0 ? sql`interval(${place}, ${trusted(changes.join())})` : sql`0`;
    return sql`(${instant} + interval cast(elt(${index} + 1, ${trusted(offsets.join())}) as signed) second)`;
  },

  startOf: (args: CallArguments): Sql => startOf(periodIn(args), (args[1] as Operand).sql),
};

function startOf(period: Period, moment: Sql): Sql {
  const unit = trusted(period);
  return sql`(${FIRST_DAY} + interval timestampdiff(${unit}, ${FIRST_DAY}, ${moment}) ${unit})`;
}

export function nextPeriod(date: Sql, period: Period): Sql {
  const [count, unit] = PERIOD_LENGTHS[period];
  return sql`(${date} + interval ${count} ${unit})`;
}
