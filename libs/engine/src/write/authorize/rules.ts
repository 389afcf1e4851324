import { rootOf, type Entity, type Field, type Member } from '#checker';
import type { FcError } from '#language';
import type { Verdict } from '../../request/rules.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { embeddableOf } from '../embedded-values.js';
import type { Execution } from '../execution.js';
import { byId, findByIds, rowOf, type Search } from '../find/look-up.js';
import { can, canUse, type Probe } from '../find/terms.js';
import { idText, membersOf } from '../keys.js';
import { memoised } from '../memoised.js';
import type { Plan } from '../plan/plan.js';
import { idsOf, type Change, type PlannedRow } from '../plan/planned-row.js';
import { forbidden, forbiddenCascade, forbiddenMember } from '../refusals.js';

/** A rule that only the database can judge, and the row that must meet it. */
interface Demand {
  readonly row: PlannedRow;
  readonly probe?: Probe;
  readonly refusal: () => FcError;
}

/** Holds the rows of one plan to the caller's rules. Where a rule is settled without a row, nothing is looked up. */
export class Rules {
  private readonly execution: Execution;
  private readonly verdicts = new Map<Entity | Member, Partial<Record<Change | 'write', Verdict>>>();
  private readonly met = new Map<PlannedRow, Set<string>>();

  constructor(private readonly plan: Plan) {
    this.execution = plan.execution;
  }

  /** On the locked rows as they are. It may be called as the plan grows, and tests nothing twice. */
  async holdBefore(): Promise<void> {
    const demands = (await this.demandsOn(this.plan.rows)).filter(({ row, probe }) => {
      const met = this.met.get(row) ?? new Set<string>();
      this.met.set(row, met);
      return !row.isNew && probe && !met.has(probe.name) && met.add(probe.name);
    });
    await this.test(demands, { sight: 'all' });
  }

  /** On what was created and updated, which must also still meet the ORM's filters. */
  async holdAfter(): Promise<void> {
    const rows = this.plan.rows.filter(({ change }) => change === 'create' || change === 'update');
    const demands = await this.demandsOn(rows);
    for (const [entity, group] of Map.groupBy(rows, (row) => row.entity)) {
      if (!(await this.execution.filtered(entity))) continue;
      for (const row of group) demands.push({ row, refusal: () => forbidden(entity, row.change as Change) });
    }
    if (demands.length === 0) return;

    const created = idsByRoot(rows.filter((row) => row.isNew));
    const updated = idsByRoot(rows.filter((row) => !row.isNew));
    await this.test(demands, { sight: 'staying', created, updated });
  }

  /** Throws where a rule refuses outright. */
  private async demandsOn(rows: readonly PlannedRow[]): Promise<Demand[]> {
    const demands: Demand[] = [];
    if (this.execution.caller.trusted) return demands;
    const weigh = (verdict: Verdict, demand: Demand): void => {
      if (verdict === false) throw demand.refusal();
      if (verdict === 'depends') demands.push(demand);
    };

    for (const row of rows) {
      const { entity, change, owner } = row;
      if (change && answersForItself(this.plan.execution, row, change)) {
        // A detail's verdict counts on an update of its owner, which a new island does not need.
        const verdict = isInNewIsland(row) ? 'depends' : await this.verdict(entity, change);
        const refusal = (): FcError => (row.takenAlong ? forbiddenCascade() : forbidden(entity, change));
        weigh(verdict, { row, probe: can(change, owner !== undefined), refusal });
      }
      for (const [member, named] of guardedMembers(this.plan.schema, row)) {
        const verdict = await this.verdict(member, 'write');
        const refusal = (): FcError => (row.takenAlong ? forbiddenCascade() : forbiddenMember(named));
        weigh(verdict, { row, probe: canUse(member, 'write'), refusal });
      }
    }
    return demands;
  }

  private async verdict(subject: Entity | Member, action: Change | 'write'): Promise<Verdict> {
    const known = this.verdicts.get(subject) ?? {};
    this.verdicts.set(subject, known);
    return (known[action] ??= await ('members' in subject
      ? this.execution.verdict(subject, action as Change)
      : this.execution.memberVerdict(subject, 'write')));
  }

  /** One look-up for each entity. A row that it does not find fails. */
  private async test(demands: readonly Demand[], search: Search): Promise<void> {
    for (const [entity, group] of Map.groupBy(demands, ({ row }) => row.entity)) {
      const byName = new Map(group.flatMap(({ probe }) => (probe ? [[probe.name, probe]] : [])));
      const names = [...byName.keys()].sort();
      const probes = names.map((name) => byName.get(name) as Probe);
      const ids = idsOf(new Set(group.map(({ row }) => row)));
      const found = byId(await findByIds(this.execution, rowOf(entity), ids, { ...search, probes }));
      for (const { row, probe, refusal } of group) {
        const values = found.get(idText(row.id))?.values;
        if (!values || (probe && values[names.indexOf(probe.name)] !== true)) throw refusal();
      }
    }
  }
}

function idsByRoot(rows: readonly PlannedRow[]): Map<Entity, unknown[]> {
  const groups = Map.groupBy(rows, (row) => rootOf(row.entity));
  return new Map(Array.from(groups, ([entity, group]) => [entity, idsOf(group)]));
}

/** A detail without a rule of its own is guarded by its owners, which are in the plan too. */
function answersForItself(execution: Execution, { entity, owner, isCovered }: PlannedRow, change: Change): boolean {
  if (entity.role === 'hidden' || isCovered) return false;
  return !owner || execution.declaresRule(entity, change);
}

function isInNewIsland({ owner }: PlannedRow): boolean {
  return owner !== undefined && (owner.owner ? isInNewIsland(owner) : owner.isNew);
}

/** The properties with a rule that the write reaches, each with the name that the caller used. */
function guardedMembers(schema: Schema, row: PlannedRow): [Member, Member][] {
  if (!hasMemberRules(schema, row.entity)) return [];
  const members = [...row.guarded];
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
  return memoised(entity, 'has member rules', () =>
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
