import type { Relation, Walk } from '#checker';
import { and, isNull, test, when, type Condition } from '../../sql/condition.js';
import { derivedTable, type TableRef } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { unsupported } from '../../sql/unsupported.js';
import { traitOf } from '../expression/bound-value.js';
import type { Source, SqlScope, WalkDepth } from '../scope.js';
import type { Follow } from './origins.js';
import { allEqual, keyAt, walkedRows, type WalkFrom, treeRows } from './recursion.js';
import { rootTableOf } from './tables.js';

/** Most graphs are walked to their end within one of these depths, which are tried in turn. */
const USUAL_DEPTHS = [16, 128] as const;

/** The rows of a `deep(...)`, as a derived table: of their keys and depths or, if `depth.isInRow`, of the whole rows. */
export class WalkTable implements TableRef {
  readonly alias: Sql;
  readonly depth: WalkDepth;
  private readonly plan: WalkFrom;
  private readonly barrier: Condition;
  private readonly texts = new Map<boolean, Sql>();

  /** `steps` end in the walk. `isBeside` says that `from` is in the same select as the table will be. */
  constructor(scope: SqlScope, from: Source, steps: readonly Relation[], isBeside: boolean, follow: Follow) {
    const seesStart = scope.dialect.lateral && !isBeside;
    if (!seesStart && !from.entity.key) unsupported('follow deep(...) from rows without ids here');
    const origins = seesStart ? [] : scope.schema.table(from.entity).key.map((_, index) => sql`fc_origin${index}`);
    this.plan = { scope, from, steps, walk: steps.at(-1) as Walk, origins, follow };
    this.alias = scope.compilation.alias();
    this.depth = {
      column: sql`${this.alias}_depth`,
      isUsed: false,
      isInRow: seesStart && scope.dialect.overratesRecursion === true,
    };
    this.barrier = !isBeside || from.select.barrier;
    scope.compilation.subselects.add('many');
  }

  /** Whether the depth is used is known only once the select's expressions have been written. */
  get sql(): Sql {
    const { isUsed } = this.depth;
    if (!this.texts.has(isUsed)) this.texts.set(isUsed, sql`(${this.depth.isInRow ? this.wholeRows() : this.keys()})`);
    return this.texts.get(isUsed) as Sql;
  }

  /** The join condition. It cannot be decided for a row without meeting each of the walk's, and so one that is too deep. */
  reaches(target: Source): Condition {
    const { scope, from, walk, origins } = this.plan;
    const { alias } = this;
    const isOwn = allEqual(
      origins.map((name) => sql`${alias}.${name}`),
      keyAt(scope, from.alias, from.entity),
    );
    const passes = this.passes(and([isOwn, this.barrier]));
    const key = keyAt(scope, alias, walk.target).map((column, index) => when(index > 0 || passes, column));
    return and([isOwn, allEqual(keyAt(scope, target.alias, walk.target), key)]);
  }

  /** Each is fetched by its key, unless the recursion can carry it. No condition is moved in ahead of the limit's test. */
  private wholeRows(): Sql {
    const { plan, alias, depth } = this;
    const { scope, walk } = plan;
    const unmerged = (select: Sql): Sql => sql`${select} ${scope.dialect.unmerged as Sql}`;
    const where = this.passes(true);
    if (this.isTree)
      return unmerged(
        scope.render({ columns: [sql`*`], from: derivedTable(treeRows(plan, depth.column), alias), where }),
      );
    const own = { table: rootTableOf(scope, walk.target), alias: scope.compilation.alias() };
    const byKey = allEqual(keyAt(scope, own.alias, walk.target), keyAt(scope, alias, walk.target));
    const table = { sql: sql`lateral (${unmerged(scope.render({ columns: [sql`*`], from: own, where: byKey }))})` };
    const joins = [{ type: 'inner', table, alias: own.alias, on: true } as const];
    return unmerged(
      scope.render({
        columns: [sql`${own.alias}.*`, depth.column],
        from: derivedTable(this.keys(), alias),
        joins,
        where,
      }),
    );
  }

  /** True, unless it fails the statement for a row that is too deep and `counts`. */
  private passes(counts: Condition): Condition {
    const { column } = this.depth;
    return isNull(when(and([this.exceedsLimit(column), counts]), this.plan.scope.dialect.refuse('rows', column)));
  }

  private get isTree(): boolean {
    const { scope, walk, steps, from } = this.plan;
    const { join: link, owning } = scope.schema.link(walk.repeats);
    return link.kind === 'key' && !owning && steps.length === 1 && !from.old;
  }

  private keys(): Sql {
    const { plan, depth } = this;
    const { scope, walk } = plan;
    if (scope.schema.link(walk.repeats).join.kind === 'key')
      return walkedRows(plan, this.isTree ? 'tree' : 'chain', depth.column);
    if (walk.most && traitOf(scope, walk.most, (most) => Number(most) <= USUAL_DEPTHS[0]))
      return walkedRows(plan, 'levels', depth.column);
    if (walk.most || depth.isUsed)
      return walkedRows(plan, 'levels', depth.column, { depth: this.enoughLevels(this.mostRows()) });
    const rows = walkedRows(plan, 'set', depth.column);
    return scope.dialect.shallow ? rows : this.withTooDeep(rows);
  }

  /** Only a walk with more rows than the limit can be too deep, so only there are the depths worked out. */
  private withTooDeep(rows: Sql): Sql {
    const { plan, depth } = this;
    const { compilation } = plan.scope;
    const bounds = {
      when: this.exceedsLimit(this.mostRows()),
      depth: this.enoughLevels(sql`${compilation.limits.rows + 1}`),
    };
    const all = (select: Sql, where: Condition): Sql =>
      plan.scope.render({ columns: [sql`*`], from: derivedTable(select, compilation.alias()), where });
    const tooDeep = all(walkedRows(plan, 'levels', depth.column, bounds), this.exceedsLimit(depth.column));
    return compilation.union([all(rows, true), tooDeep], 'union all');
  }

  /** In a cycle a row is found again at each level, so the fewer the better. `certain` is enough for any graph. */
  private enoughLevels(certain: Sql): Sql {
    const reached = USUAL_DEPTHS.map((most) => {
      const rows = walkedRows(this.plan, 'levels', sql`fc_n`, { depth: sql`${most}` });
      return this.selectFrom(rows, sql`nullif(max(fc_n), ${most})`);
    });
    return sql`coalesce(${join([...reached, certain, sql`0`])})`;
  }

  /** The most rows that any one of the walks reaches. */
  private mostRows(): Sql {
    const { scope, origins } = this.plan;
    const rows = walkedRows(this.plan, 'set', sql`fc_n`);
    if (origins.length === 0) return this.selectFrom(rows, sql`count(*)`);
    const from = derivedTable(rows, scope.compilation.alias());
    return this.selectFrom(scope.render({ columns: [sql`count(*) as fc_n`], from, groupBy: origins }), sql`max(fc_n)`);
  }

  private selectFrom(rows: Sql, value: Sql): Sql {
    const { scope } = this.plan;
    return sql`(${scope.render({ columns: [value], from: derivedTable(rows, scope.compilation.alias()) })})`;
  }

  private exceedsLimit(count: Sql): Condition {
    return test(sql`${count} > ${this.plan.scope.compilation.limits.rows}`);
  }
}
