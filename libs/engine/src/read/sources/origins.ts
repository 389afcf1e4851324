import { type Expr, type Relation, type Row, isWalk, partsOf } from '#checker';
import { test, type Condition } from '../../sql/condition.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import { row, sql } from '../../sql/sql.js';
import { isBoundValue, traitOf } from '../expression/bound-value.js';
import type { Provenance, Source, SqlScope } from '../scope.js';
import { newSource, rootTableOf, storedKeyOf } from './tables.js';

/*
 * A recursion that cannot see the row that it starts from has to start from every row that this could be. Those are
 * found without their rules, which may themselves need the walk. Only the walks of rows that do show are then used.
 */

/** Joins the tables of a path, with their policies, into `select` or into a new one. Gives the last. */
export type Follow = (
  scope: SqlScope,
  select: SelectBuilder | undefined,
  from: Source,
  steps: readonly Relation[],
) => Source;

/** A select of its own, with at least the rows that the source can be. */
export function originsOf(scope: SqlScope, source: Source, follow: Follow): Source {
  const { onIsland, reachedBy, provenance, old } = source;
  const origins = { ...wholeTable(scope, source.entity), onIsland, reachedBy, provenance, old };
  const found = provenance && narrowed(scope, provenance, follow);
  if (found) origins.select.filter(isAmongRows(scope, origins, found));
  return origins;
}

/** Whether the row is one of those that another select gives. */
export function isAmongRows(scope: SqlScope, source: Source, others: Source): Condition {
  return test(sql`${row(storedKeyOf(scope, source))} in (${others.select.toSql(storedKeyOf(scope, others))})`);
}

/** Whether the rows are named by their ids, or reached from such rows. A walk from each of them then costs little. */
export function areFew(scope: SqlScope, provenance: Provenance | undefined): boolean {
  if (!provenance || 'keys' in provenance) return false;
  if ('from' in provenance)
    return (scope.dialect.lateral || !isWalk(provenance.relation)) && areFew(scope, provenance.from);
  const namesRows = (term: Expr): boolean =>
    term.kind === 'and'
      ? term.operands.some(namesRows)
      : (term.kind === 'in' || (term.kind === 'compare' && term.operator === '==')) &&
        partsOf(term).some(isBoundValue) &&
        partsOf(term).some(
          (side) => side.kind === 'id' && side.of.row === provenance.row && side.of.steps.length === 0,
        );
  return provenance.filter !== undefined && namesRows(provenance.filter);
}

/** Undefined where nothing narrows the rows. */
function narrowed(outer: SqlScope, provenance: Provenance, follow: Follow): Source | undefined {
  const scope = outer.with({ visibility: 'all', rule: undefined });
  if ('from' in provenance) {
    const from = isWalk(provenance.relation) ? undefined : narrowed(outer, provenance.from, follow);
    return from && follow(scope, from.select, from, [provenance.relation]);
  }
  if ('keys' in provenance) {
    const page = wholeTable(scope, provenance.entity);
    page.select.filter(test(sql`${row(storedKeyOf(scope, page))} in (${provenance.keys()})`));
    return page;
  }
  if (!provenance.filter) return undefined;
  const source = wholeTable(scope, provenance.row.entity);
  const inner = scope.withRow(provenance.row, source).with({ rule: provenance.rule && { from: provenance.rule.from } });
  const terms = narrowingTerms(inner, provenance.filter, provenance.row);
  for (const term of terms) source.select.filter(inner.condition(term));
  return terms.length > 0 ? source : undefined;
}

/** Comparisons of a stored value with a given one. They cannot raise, and a mask, which gives null, only fails them. */
function narrowingTerms(scope: SqlScope, filter: Expr, own: Row): Expr[] {
  if (filter.kind === 'and') return filter.operands.flatMap((term) => narrowingTerms(scope, term, own));
  const sides =
    filter.kind === 'compare' ? [filter.left, filter.right] : filter.kind === 'in' ? [filter.operand, filter.list] : [];
  const isStored = (side: Expr): boolean =>
    (side.kind === 'id' ||
      (side.kind === 'field' && side.fields.every((field) => scope.schema.field(field).storage.kind === 'column'))) &&
    side.of.row === own;
  const isGiven = (side: Expr): boolean =>
    isBoundValue(side) && traitOf(scope, side, (value) => ![value].flat().includes(null));
  return sides.some(isStored) && sides.some(isGiven) ? [filter] : [];
}

function wholeTable(scope: SqlScope, entity: Source['entity']): Source {
  const alias = scope.compilation.alias();
  return newSource(entity, alias, scope.newSelect(rootTableOf(scope, entity), alias));
}
