import type { Fill, Period, Read } from '#checker';
import { test, when } from '../../sql/condition.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import { sql, type Sql } from '../../sql/sql.js';
import { traitOf } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';
import { decorrelate, outerRowsOutOfReach } from './decorrelate.js';
import { typedNull } from './group-keys.js';

/** A row for each period. Its `keys` are its first date and, where the groups are decorrelated, the outer rows' keys. */
export function periodsOf(outer: SqlScope, read: Read, fill: Fill): { select: SelectBuilder; keys: Sql[] } {
  const alias = outer.compilation.alias();
  const select = outer.newSelect({ sql: sql`(${series(outer, fill)})` }, alias);
  const copies = outerRowsOutOfReach(outer, read).length > 0 ? decorrelate(outer, read) : undefined;
  copies?.joinTo(select);
  return { select, keys: [sql`${alias}.fc_day`, ...(copies?.correlation ?? []).map(({ inner }) => inner.sql)] };
}

function series(scope: SqlScope, { unit, first, last }: Fill): Sql {
  const { dialect, compilation } = scope;
  const name = compilation.alias();
  const from = { table: { sql: name }, alias: compilation.alias() };
  // A context value that is no unit is null, and so are the dates then.
  const period = traitOf(scope, unit, (value) => (value as Period | null) ?? 'day');
  const [start, end] = [first, last].map((date) => typedNull(scope, scope.value(date)).sql) as [Sql, Sql];
  const step = when(
    test(sql`fc_count < ${compilation.limits.rows}`),
    sql`1`,
    sql`length(${dialect.refuse('rows', sql`fc_count`)})`,
  );
  const next = scope.render({
    columns: [dialect.nextPeriod(sql`fc_day`, period), sql`fc_last`, sql`fc_count + ${step}`],
    from,
    where: test(sql`fc_day < fc_last`),
  });
  const query = compilation.union(
    [sql`select ${start} as fc_day, ${end} as fc_last, 1 as fc_count`, next],
    'union all',
  );
  return scope.render({
    with: [{ name, query, recursive: true }],
    columns: [sql`fc_day`],
    from,
    where: test(sql`fc_day <= fc_last`),
  });
}
