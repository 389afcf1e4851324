import type { EntityProperty } from '@mikro-orm/core';
import { rootOf, type Entity, type Member } from '#checker';
import type { FcError } from '#language';
import type { Decision, EntityAction, MemberAction } from '../../request/rules.js';
import type { WriteContext } from '../context.js';
import { type Cause, forbidden, forbiddenCascade, forbiddenMember } from '../errors.js';
import { byId, findByIds, rowOf, type Search } from '../find/look-up.js';
import type { OldValues } from '../find/old-values.js';
import { can, canUse, implies, meetsFiltersFor, type Term } from '../find/terms.js';
import { idText } from '../keys.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type Change, type PlannedRow } from '../plan/planned-row.js';
import { guardedMembers } from './members.js';

/** A rule that depends on the row, so that the database must evaluate it. */
interface RuleCheck {
  readonly row: PlannedRow;
  readonly term?: Term;
  readonly refusal: (cause: Cause) => FcError;
}

const CHANGE = can('change', true);

/** Checks the rows of one plan against the caller's rules. A rule that is constant needs no look-up. */
export class RuleAuthorizer {
  private readonly context: WriteContext;
  private readonly decisions = new Map<Entity | Member, Partial<Record<EntityAction | MemberAction, Decision>>>();
  private readonly met = new Map<PlannedRow, Set<string>>();

  constructor(private readonly plan: WritePlan) {
    this.context = plan.context;
  }

  /** On the locked rows as they are. It may be called as the plan grows, and tests nothing twice. */
  async authorizeBefore(): Promise<void> {
    const checks = (await this.checksFor(this.plan.rows)).filter(({ row, term }) => {
      const met = this.met.get(row) ?? new Set<string>();
      this.met.set(row, met);
      return !row.isNew && term && term !== CHANGE && !met.has(term.name) && met.add(term.name);
    });
    await this.test(checks, { visibility: 'all' });
  }

  /** On what was created and updated, which must also still meet the ORM's filters. */
  async authorizeAfter(old: OldValues): Promise<void> {
    const rows = this.plan.rows.filter(({ change }) => change === 'create' || change === 'update');
    const checks = await this.checksFor(rows);
    for (const [entity, group] of Map.groupBy(rows, (row) => row.entity)) {
      if (!(await this.context.filtered(entity))) continue;
      for (const row of group) checks.push({ row, refusal: this.refusalOf(row, 'filter') });
    }
    if (checks.length === 0) return;

    const created = idsByRoot(rows.filter((row) => row.isNew));
    const updated = idsByRoot(rows.filter((row) => !row.isNew));
    const search = { visibility: 'mandatoryFilters', created, updated } as const;
    for (const [kind, group] of Map.groupBy(checks, ({ row }) =>
      row.isNew ? 'new' : row.relinked.size > 0 && 'moved',
    )) {
      // A stored row may rest on new ones, such as the lines of an order, since those have met their rules without it.
      const linking = kind === 'new' ? rows : rows.filter((row) => kind && !row.isNew);
      await this.test(group, { ...search, newLinks: newLinksOf(linking) }, old);
    }
  }

  /** Throws where a rule refuses outright. */
  private async checksFor(rows: readonly PlannedRow[]): Promise<RuleCheck[]> {
    const checks = await this.filterChecksFor(rows);
    if (this.context.caller.trusted) return checks;
    const add = (decision: Decision, check: RuleCheck): void => {
      if (decision === false) throw check.refusal({});
      if (decision === 'depends') checks.push(check);
    };

    for (const row of rows) {
      const { entity, change, owner } = row;
      if (change && hasOwnRule(this.plan.context, row, change)) {
        // A detail's decision includes an update of its owner, which a new owner does not need.
        const decision = hasNewOwner(row) ? 'depends' : await this.decide(entity, change);
        add(decision, { row, term: can(change, owner !== undefined), refusal: this.refusalOf(row) });
      }
      if (change === 'update' && this.context.declaresRule(entity, 'change'))
        add(await this.decide(entity, 'change'), { row, term: CHANGE, refusal: this.refusalOf(row, 'change') });
      for (const { member, named, when, action = row.isNew ? 'create' : 'update' } of guardedMembers(
        this.plan.schema,
        row,
      )) {
        const decision = await this.decide(member, action);
        const refusal = (cause: Cause): FcError => {
          const refused = { entity, member, action, ...cause } as const;
          return row.cascaded ? forbiddenCascade(refused) : forbiddenMember(named, refused, this.plan.placeOf(row));
        };
        const term = when ? implies(when, canUse(member, action)) : canUse(member, action);
        add(when && !decision ? 'depends' : decision, { row, term, refusal });
      }
    }
    return checks;
  }

  /** A filter may let fewer rows be written than read. A new row must be one that could be updated. */
  private async filterChecksFor(rows: readonly PlannedRow[]): Promise<RuleCheck[]> {
    const checks: RuleCheck[] = [];
    const written = rows.filter((row) => row.change && !row.isCovered);
    for (const [type, all] of Map.groupBy(written, ({ change }) => (change === 'delete' ? change : 'update'))) {
      for (const [entity, group] of Map.groupBy(all, (row) => row.entity)) {
        if (entity.role === 'hidden' || !(await this.context.filtersWrites(entity, type))) continue;
        for (const row of group)
          checks.push({ row, term: meetsFiltersFor(type), refusal: this.refusalOf(row, 'filter') });
      }
    }
    return checks;
  }

  private async decide(subject: Entity | Member, action: EntityAction | MemberAction): Promise<Decision> {
    const known = this.decisions.get(subject) ?? {};
    this.decisions.set(subject, known);
    return (known[action] ??= await ('members' in subject
      ? this.context.decide(subject, action as EntityAction)
      : this.context.decideMember(subject, action as MemberAction)));
  }

  /** One look-up for each entity. With `old`, it is after the flush. A row that it does not find fails. */
  private async test(checks: readonly RuleCheck[], search: Search, old?: OldValues): Promise<void> {
    const phase = old ? 'after' : 'before';
    for (const [entity, group] of Map.groupBy(checks, ({ row }) => row.entity)) {
      const byName = new Map(group.flatMap(({ term }) => (term ? [[term.name, term]] : [])));
      const names = [...byName.keys()].sort();
      const select = names.map((name) => byName.get(name) as Term);
      const rows = [...new Set(group.map(({ row }) => row))];
      const found = byId(
        await (old && select.includes(CHANGE)
          ? old.find(entity, rows, { ...search, select })
          : findByIds(this.context, rowOf(entity), idsOf(rows), { ...search, select })),
      );
      for (const { row, term, refusal } of group) {
        const values = found.get(idText(row.id))?.values;
        if (!values) throw refusal({ phase, by: 'filter' });
        if (term && values[names.indexOf(term.name)] !== true) throw refusal({ phase });
      }
    }
  }

  private refusalOf(row: PlannedRow, test?: 'change' | 'filter'): RuleCheck['refusal'] {
    const { entity } = row;
    const action = test === 'change' ? test : (row.change as Change);
    return (given) => {
      const cause = test === 'filter' ? { ...given, by: test } : given;
      if (row.cascaded) return forbiddenCascade({ entity, action, ...cause });
      return forbidden(entity, action, this.plan.placeOf(row), cause);
    };
  }
}

function newLinksOf(rows: readonly PlannedRow[]): Map<EntityProperty, unknown[]> {
  const links = rows.flatMap(({ id, references, relinked, isNew }) =>
    [...references]
      .filter(([property, target]) => target && !target.isNew && (isNew || relinked.has(property)))
      .map(([property]) => ({ property, id })),
  );
  return new Map(
    Array.from(
      Map.groupBy(links, ({ property }) => property),
      ([property, group]) => [property, idsOf(group)],
    ),
  );
}

function idsByRoot(rows: readonly PlannedRow[]): Map<Entity, unknown[]> {
  const groups = Map.groupBy(rows, (row) => rootOf(row.entity));
  return new Map(Array.from(groups, ([entity, group]) => [entity, idsOf(group)]));
}

/** A detail without a rule of its own is guarded by its owners, which are in the plan too. */
function hasOwnRule(context: WriteContext, { entity, owner, isCovered }: PlannedRow, change: Change): boolean {
  if (entity.role === 'hidden' || isCovered) return false;
  return !owner || context.declaresRule(entity, change);
}

function hasNewOwner({ owner }: PlannedRow): boolean {
  return owner !== undefined && (owner.isNew || hasNewOwner(owner));
}
