import { rootOf, type Entity, type Field, type Member } from '#checker';
import type { FcError } from '#language';
import type { Decision } from '../../request/rules.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import type { WriteContext } from '../context.js';
import { embeddableOf } from '../embedded-values.js';
import { forbidden, forbiddenCascade, forbiddenMember } from '../errors.js';
import { byId, findByIds, rowOf, type Search } from '../find/look-up.js';
import { can, canUse, type Term } from '../find/terms.js';
import { idText, membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type Change, type PlannedRow } from '../plan/planned-row.js';

/** A rule that depends on the row, so that the database must evaluate it. */
interface RuleCheck {
  readonly row: PlannedRow;
  readonly term?: Term;
  readonly refusal: () => FcError;
}

/** Checks the rows of one plan against the caller's rules. A rule that is constant needs no look-up. */
export class RuleAuthorizer {
  private readonly context: WriteContext;
  private readonly decisions = new Map<Entity | Member, Partial<Record<Change | 'write', Decision>>>();
  private readonly met = new Map<PlannedRow, Set<string>>();

  constructor(private readonly plan: WritePlan) {
    this.context = plan.context;
  }

  /** On the locked rows as they are. It may be called as the plan grows, and tests nothing twice. */
  async authorizeBefore(): Promise<void> {
    const checks = (await this.checksFor(this.plan.rows)).filter(({ row, term }) => {
      const met = this.met.get(row) ?? new Set<string>();
      this.met.set(row, met);
      return !row.isNew && term && !met.has(term.name) && met.add(term.name);
    });
    await this.test(checks, { visibility: 'all' });
  }

  /** On what was created and updated, which must also still meet the ORM's filters. */
  async authorizeAfter(): Promise<void> {
    const rows = this.plan.rows.filter(({ change }) => change === 'create' || change === 'update');
    const checks = await this.checksFor(rows);
    for (const [entity, group] of Map.groupBy(rows, (row) => row.entity)) {
      if (!(await this.context.filtered(entity))) continue;
      for (const row of group) checks.push({ row, refusal: () => forbidden(entity, row.change as Change) });
    }
    if (checks.length === 0) return;

    const created = idsByRoot(rows.filter((row) => row.isNew));
    const updated = idsByRoot(rows.filter((row) => !row.isNew));
    await this.test(checks, { visibility: 'mandatoryFilters', created, updated });
  }

  /** Throws where a rule refuses outright. */
  private async checksFor(rows: readonly PlannedRow[]): Promise<RuleCheck[]> {
    const checks: RuleCheck[] = [];
    if (this.context.caller.trusted) return checks;
    const add = (decision: Decision, check: RuleCheck): void => {
      if (decision === false) throw check.refusal();
      if (decision === 'depends') checks.push(check);
    };

    for (const row of rows) {
      const { entity, change, owner } = row;
      if (change && hasOwnRule(this.plan.context, row, change)) {
        // A detail's decision includes an update of its owner, which a new island does not need.
        const decision = isInNewIsland(row) ? 'depends' : await this.decide(entity, change);
        const refusal = (): FcError => (row.cascaded ? forbiddenCascade() : forbidden(entity, change));
        add(decision, { row, term: can(change, owner !== undefined), refusal });
      }
      for (const [member, named] of guardedMembers(this.plan.schema, row)) {
        const decision = await this.decide(member, 'write');
        const refusal = (): FcError => (row.cascaded ? forbiddenCascade() : forbiddenMember(named));
        add(decision, { row, term: canUse(member, 'write'), refusal });
      }
    }
    return checks;
  }

  private async decide(subject: Entity | Member, action: Change | 'write'): Promise<Decision> {
    const known = this.decisions.get(subject) ?? {};
    this.decisions.set(subject, known);
    return (known[action] ??= await ('members' in subject
      ? this.context.decide(subject, action as Change)
      : this.context.decideMember(subject, 'write')));
  }

  /** One look-up for each entity. A row that it does not find fails. */
  private async test(checks: readonly RuleCheck[], search: Search): Promise<void> {
    for (const [entity, group] of Map.groupBy(checks, ({ row }) => row.entity)) {
      const byName = new Map(group.flatMap(({ term }) => (term ? [[term.name, term]] : [])));
      const names = [...byName.keys()].sort();
      const terms = names.map((name) => byName.get(name) as Term);
      const ids = idsOf(new Set(group.map(({ row }) => row)));
      const found = byId(await findByIds(this.context, rowOf(entity), ids, { ...search, select: terms }));
      for (const { row, term, refusal } of group) {
        const values = found.get(idText(row.id))?.values;
        if (!values || (term && values[names.indexOf(term.name)] !== true)) throw refusal();
      }
    }
  }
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

function isInNewIsland({ owner }: PlannedRow): boolean {
  return owner !== undefined && (owner.owner ? isInNewIsland(owner) : owner.isNew);
}

/** The properties with a rule that the write reaches, each with the name that the caller used. */
function guardedMembers(schema: Schema, row: PlannedRow): [Member, Member][] {
  if (!hasMemberRules(schema, row.entity)) return [];
  const members = [...row.ruledMembers];
  for (const [field, value] of row.fields) {
    for (const inner of embeddedFields(field, value)) members.push([inner, field]);
  }
  const { parent } = row.entity;
  if (parent?.inverse && row.change && !row.isCovered) members.push([parent, parent.inverse]);
  return members.filter(([member]) => mappingOf(schema, member).access);
}

function hasMemberRules(schema: Schema, entity: Entity): boolean {
  const withEmbedded = (member: Member): Member[] =>
    member.kind === 'field' ? [member, ...embeddedFields(member, null)] : [member];
  return memoize(entity, 'has member rules', () =>
    membersOf(entity)
      .flatMap(withEmbedded)
      .some((member) => mappingOf(schema, member).access),
  );
}

/** A patch of an embeddable writes the fields that it names. Null, or a list, replaces them all. */
function embeddedFields(holder: Field, value: unknown): Field[] {
  const embeddable = embeddableOf(holder);
  if (!embeddable) return [];
  const patch = Array.isArray(value) ? null : (value as Record<string, unknown> | null);
  return [...embeddable.fields.values()]
    .filter(({ name }) => !patch || Object.hasOwn(patch, name))
    .flatMap((field) => [field, ...embeddedFields(field, patch?.[field.name] ?? null)]);
}
