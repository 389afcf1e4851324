import { type Field, isA, type Member, type RowData, type SentValue } from '#checker';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { conflict } from '../errors.js';
import { canUse, serialOf } from '../find/terms.js';
import type { Assignment } from '../plan/assignment.js';
import type { WritePlan } from '../plan/plan.js';
import { type CurrentValues, readablePart, readCurrent } from './current-values.js';
import { isSameLink, isSameValue } from './same-value.js';
import { withoutValues } from './unchanged.js';

/** Takes out of each stored row's data what an argument sends back as the caller reads it. That is not a write. */
export async function passOverUnchanged(
  plan: WritePlan,
  assignments: readonly Assignment[],
): Promise<readonly Assignment[]> {
  const forms = assignments.filter(
    ({ row, data }) => !row.isNew && data.sent.length > 0 && isA(row.entity, data.entity),
  );
  for (const { row, data } of assignments) if (row.isNew) plan.unchanged.record(data.sent, []);
  if (forms.length === 0) return assignments;
  const changes = new Map<Assignment, RowData>();
  for (const [entity, group] of Map.groupBy(forms, ({ row }) => row.entity)) {
    const sent = [...new Set(group.map(({ data }) => data))].flatMap((data) => data.sent);
    const members = [...new Set(sent.map(({ member }) => member))].sort((a, b) => serialOf(a) - serialOf(b));
    const readable = await readablePart(plan.context, entity, members);
    if (!readable) {
      plan.unchanged.record(sent, []);
      continue;
    }
    // An owned relation is planned row by row, and is a write only if one of them changes.
    const nulls = new Set(sent.filter(({ value }) => value === null).map(({ member }) => member));
    const compared = {
      ...readable,
      members: readable.members.filter((each) => !isPlannedByRow(each) || nulls.has(each)),
    };
    const guarded = new Set(sent.flatMap(pathOf).filter((member) => hasReadAndWriteRules(plan.schema, member)));
    const terms = [...guarded].flatMap((field) => [canUse(field, 'read'), canUse(field, 'update')]);

    const byRow = Map.groupBy(group, ({ row }) => row);
    for await (const [row, current] of readCurrent(plan.context, [...byRow.keys()], compared, terms)) {
      for (const each of byRow.get(row) ?? []) {
        const data = changesIn(plan, each, current);
        const isQuiet = (member: Member): boolean =>
          isPlannedByRow(member) &&
          readable.members.includes(member) &&
          data.sent.some((value) => value.member === member);
        changes.set(each, { ...data, named: data.named.filter((member) => !isQuiet(member)) });
      }
    }
  }
  return assignments.map((each) => ({ row: each.row, data: changes.get(each) ?? each.data }));
}

function changesIn(plan: WritePlan, { row, data }: Assignment, current: CurrentValues): RowData {
  const equal = data.sent.filter((sent) => isUnchanged(plan, data, sent, current));
  const differing = data.sent.filter((sent) => !equal.includes(sent));
  const { version } = plan.schema.table(row.entity);
  const stale = version && current.has(version) && differing.find(({ member }) => member === version);
  if (stale)
    throw conflict(
      `The ${row.entity.name} has changed since this version was read`,
      stale,
      'Read it again, and redo the change.',
    );

  // A polymorphic embeddable that changes its class is replaced, so all of its values are needed.
  const replaced = differing.filter((sent) => isDiscriminator(plan.schema, sent)).map((sent) => pathOf(sent).at(-2));
  const unchanged = equal.filter((sent) => !pathOf(sent).some((member) => replaced.includes(member)));
  plan.unchanged.record(data.sent, unchanged);
  return withoutValues(data, unchanged);
}

function isUnchanged({ schema, context }: WritePlan, data: RowData, sent: SentValue, current: CurrentValues): boolean {
  const { member, inner, value } = sent;
  const { nesting } = context.limits;
  const whole = current.get(member);
  if (isPlannedByRow(member)) return value === null && whole === null;
  if (member.kind === 'relation') {
    // A link by a unique key has its id by now.
    const link = data.relations.find(({ relation }) => relation === member);
    const found =
      link?.kind === 'linkedReference'
        ? link.target
        : link?.kind === 'linkedCollection' && link.whole
          ? link.add.map(({ id }) => id)
          : undefined;
    return [value, found].some((each) => isSameLink(schema, member, each, whole, nesting));
  }
  const read = inner.reduce((holder, { name }) => (holder as Record<string, unknown> | null)?.[name], whole);
  const field = inner.at(-1) ?? member;
  return isSameValue(field, value, read, nesting) && !(read === null && isWriteOnly(field, current));
}

/** Its own rule lets the caller write what a mask hides, so their null can only be meant. */
function isWriteOnly(field: Field, current: CurrentValues): boolean {
  const holds = (action: 'read' | 'update'): unknown => current.get(canUse(field, action).name);
  return field.nullable && field.input && holds('update') === true && holds('read') !== true;
}

function hasReadAndWriteRules(schema: Schema, member: Member): boolean {
  const { access } = mappingOf(schema, member);
  return member.kind === 'field' && access?.read !== undefined && (access.update ?? access.write) !== undefined;
}

function isPlannedByRow(member: Member): boolean {
  return member.kind === 'relation' && member.role === 'owned' && member.input;
}

function isDiscriminator(schema: Schema, sent: SentValue): boolean {
  const [holder, field] = pathOf(sent).slice(-2);
  return (
    field !== undefined && mappingOf(schema, holder as Member).property?.targetMeta?.discriminatorColumn === field.name
  );
}

function pathOf({ member, inner }: SentValue): Member[] {
  return [member, ...inner];
}
