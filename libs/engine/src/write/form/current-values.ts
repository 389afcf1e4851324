import type { Entity, Entry, Member, ObjectOutput, Read } from '#checker';
import { FcError, type syntax } from '#language';
import { markedLimit } from '../../execute/errors.js';
import { recoverably } from '../../execute/savepoint.js';
import type { WriteContext } from '../context.js';
import { findRelated } from '../find/look-up.js';
import { HAS_ID, serialOf, type Term } from '../find/terms.js';
import { idText } from '../keys.js';
import { memoize } from '../memoize.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';

/** What the caller reads in one row, by member, and the outcome of each term, by its name. */
export type CurrentValues = Map<Member | string, unknown>;

/** What the caller may select of some members. */
export interface Readable {
  readonly members: readonly Member[];
  readonly output: ObjectOutput;
}

/** Bounds the ids in one statement. */
const ROWS_AT_ONCE = 1_000;

type Answer = Record<string, unknown>[];

const span = { start: 0, end: 0 };

/** Leaves out the members that a rule closes or a guard refuses, since equality would tell their values. */
export async function readablePart(
  context: WriteContext,
  entity: Entity,
  members: readonly Member[],
): Promise<Readable | undefined> {
  const all = await selected(context, entity, members);
  if (all || members.length === 1) return all;
  const open: Member[] = [];
  for (const member of members) if (await selected(context, entity, [member])) open.push(member);
  return open.length > 0 ? selected(context, entity, open) : undefined;
}

/** Reads stored rows of one class as a query would: masked and serialized. It holds one answer at a time. */
export async function* readCurrent(
  context: WriteContext,
  rows: readonly PlannedRow[],
  { members, output }: Readable,
  terms: readonly Term[],
): AsyncGenerator<[PlannedRow, CurrentValues]> {
  if (members.length === 0) return yield* rows.map((row): [PlannedRow, CurrentValues] => [row, new Map()]);
  const [{ entity, nested }] = rows as [PlannedRow];
  const single = members.filter((member) => member.kind === 'field' || !member.many);
  const key = [nested, ...single.map(({ name }) => name), ...terms.map(({ name }) => name)].join();
  const read = memoize(output, key, (): Read => {
    const { row } = output;
    const entries = [
      ...output.entries.filter(({ key }) => key === '@id' || single.some(({ name }) => name === key)),
      ...terms.map((term, index): Entry => ({ key: `@${index}`, output: { kind: 'value', value: term.of(row) } })),
    ];
    // The `filters` option of the relation that led here decides which details exist.
    const reachedBy = nested && entity.parent?.inverse ? [entity.parent.inverse] : [];
    return {
      rows: { row, steps: [], reachedBy },
      shape: 'list',
      filter: HAS_ID.of(row),
      sort: [],
      output: { ...output, entries },
    };
  });

  for await (const [part, answer] of readInParts(context, read, rows, single.some(mayBeLarge))) {
    const current = new Map(
      answer.map((values) => [
        idText(values['@id']),
        new Map<Member | string, unknown>([
          ...single.map((member) => [member, values[member.name]] as const),
          ...terms.map(({ name }, index) => [name, values[`@${index}`]] as const),
        ]),
      ]),
    );
    for (const member of members) {
      if (member.kind === 'field' || !member.many) continue;
      const related = await findRelated(context, member, idsOf(part), { visibility: 'caller' });
      for (const [id, found] of related) current.get(id)?.set(member, idsOf(found));
    }
    for (const row of part) yield [row, current.get(idText(row.id)) ?? new Map()];
  }
}

/** The caller has not asked for these values, so an answer that is too large is read in halves. */
async function* readInParts(
  context: WriteContext,
  read: Read,
  rows: readonly PlannedRow[],
  mayBeLarge: boolean,
  size = ROWS_AT_ONCE,
): AsyncGenerator<[readonly PlannedRow[], Answer]> {
  for (let start = 0; start < rows.length; start += size) {
    const part = rows.slice(start, start + size);
    const options = { server: { ids: idsOf(part) }, forWrite: true, skipsFailedSerializers: true };
    const whole = async (): Promise<Answer> => (await context.read(read, options)).data as Answer;
    const maySplit = mayBeLarge && part.length > 1;
    try {
      yield [
        part,
        await (maySplit && context.dialect.abortsOnError ? recoverably(context.session.em, whole) : whole()),
      ];
    } catch (error) {
      if (!maySplit || ((error as FcError).code !== 'LIMIT_EXCEEDED' && !markedLimit((error as Error).message)))
        throw error;
      yield* readInParts(context, read, part, true, Math.ceil(part.length / 2));
    }
  }
}

function mayBeLarge(member: Member): boolean {
  if (member.kind !== 'field') return false;
  const { type } = member;
  return type.kind === 'text'
    ? type.length === undefined
    : ['json', 'bytes', 'array', 'embeddable', 'custom'].includes(type.kind);
}

async function selected(
  context: WriteContext,
  entity: Entity,
  members: readonly Member[],
): Promise<Readable | undefined> {
  const selection = memoize(entity, `selection ${members.map(serialOf).join()}`, (): syntax.Selection => ({
    span,
    items: members.map(({ name: text }) => ({
      kind: 'value',
      span,
      value: { kind: 'path', up: 0, steps: [{ text, span }], span },
    })),
  }));
  try {
    const { output } = await context.check(selection, (checker) => checker.selection(selection, { entity }));
    return { members, output };
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

/** A guard may refuse with an HTTP exception of its own. */
function isRefusal(error: unknown): boolean {
  if (error instanceof FcError) return error.code === 'FORBIDDEN';
  const status = (error as { getStatus?: () => number } | null)?.getStatus?.();
  return status !== undefined && status < 500;
}
