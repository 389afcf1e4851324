import { SNAPSHOT_MARKER } from '../../../execute/errors.js';
import type { ClauseDialect } from '../../../sql/dialect.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';

/*
 * At `repeatable read`, PostgreSQL refuses to lock a row that has changed since the snapshot, but not one that was only
 * locked, as a master is while its details change. Such a lock leaves its transaction's id in the row's `xmax`.
 */

const SNAPSHOT = sql`pg_current_snapshot()`;
const FIRST_UNSEEN = sql`pg_snapshot_xmax(${SNAPSHOT})::text::int8`;
const OLDEST_GROUP = sql`(select mxid_age(datminmxid) from pg_database where datname = current_database())`;

export const lastLocker: ClauseDialect['lastLocker'] = {
  of: (alias) => sql`${alias}.xmax`,
  isMissing: (error) =>
    error instanceof Error && 'code' in error && error.code === '42703' && /\.xmax\b/.test(error.message),
  unlessLater(locker, text) {
    const refusal = sql`('${trusted(SNAPSHOT_MARKER)} ' || ${locker}::text)::int::text`;
    return sql`case when exists (select from (${lockers(locker)}) fc_locker where ${isLater(sql`fc_locker.id`)}) then ${refusal} else ${text} end`;
  },
};

/** Several that share a lock are stored as the id of their group. The column does not say which it is, so both count. */
function lockers(locker: Sql): Sql {
  const group = sql`case when mxid_age(${locker}) between 1 and ${OLDEST_GROUP} then ${locker} end`;
  const ids = sql`select ${locker} as xid union all select xid from pg_get_multixact_members(${group})`;
  // An id has 32 bits, and stands for the nearest transaction that has them.
  const whole = sql`${FIRST_UNSEEN} + ((xid::text::int8 - ${FIRST_UNSEEN} + 2147483648) & 4294967295) - 2147483648`;
  return sql`select greatest(${whole}, 3)::text::xid8 as id from (${ids}) fc_ids where xid::text <> '0'`;
}

/** A snapshot does not list savepoints, so any id may be one of an earlier transaction that has ended since. */
function isLater(id: Sql): Sql {
  const hasEnded = (each: Sql): Sql => sql`pg_xact_status(${each}) <> 'in progress'`;
  const mayBeWithin = sql`exists (select from pg_snapshot_xip(${SNAPSHOT}) fc_open where fc_open <= ${id} and ${hasEnded(sql`fc_open`)})`;
  return sql`case when ${id} >= pg_snapshot_xmax(${SNAPSHOT}) then ${hasEnded(id)} else ${mayBeWithin} end`;
}
