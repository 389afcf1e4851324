import { concreteClasses } from '#checker';
import type { FilteredReference } from '../../schema/filtered-references.js';
import type { KeyJoin } from '../../schema/schema.js';
import { and, exists, not, or, type Condition } from '../../sql/condition.js';
import { sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { isOneOf } from './classes.js';
import { holdsKey, keysMatch } from './join-conditions.js';
import { hasOrmFilters, through } from './orm-filters.js';
import { arrivalOver, newSource, rootTableOf } from './tables.js';
import { meetsFilters } from './written-rows.js';

/** As in `em.find`, only the target's own filters count, and not those of the tables that it leads to. */
export function targetMeetsFilters(
  outer: SqlScope,
  holder: Source,
  { relation, always }: FilteredReference,
): Condition {
  const use = { ...through(outer, [...holder.reachedBy.slice(-1), relation]), onlyStrict: !always, onlyOwn: true };
  if (!hasOrmFilters(outer, relation.target, use)) return true;

  const alias = outer.compilation.alias();
  const select = outer.newSelect(rootTableOf(outer, relation.target, arrivalOver(holder, relation).provenance), alias);
  const [scope, target] = [outer.with({ select }), newSource(relation.target, alias, select)];
  const { join, owning, property } = scope.schema.link(relation);
  const matches = keysMatch(scope, relation, join as KeyJoin, holder, target);
  const any = (condition: Condition): Condition => exists(select.toSql([sql`1`], { where: and([matches, condition]) }));
  const shown = meetsFilters(scope, target, use);
  const isOtherClass = not(isOneOf(outer, holder, concreteClasses(relation.entity)));
  if (!owning && property?.nullable) return or([isOtherClass, not(any(not(shown)))]);
  return or([isOtherClass, owning && not(holdsKey(outer, join as KeyJoin, holder)), any(shown)]);
}
