import { type EntityMetadata, OptimisticLockError, ValidationError } from '@mikro-orm/core';
import { type DataFault, type Entity, invalidData, lineage, type Member, placeUnder } from '#checker';
import { FcError } from '#language';
import type { Violation } from '../../execute/errors.js';
import { noteFailure } from '../../execute/failed-statement.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { DuplicateKey, forbidden, refusal } from '../errors.js';
import { membersOf } from '../keys.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { passesThrough } from '../validate/checks.js';
import { type MissingValue, namedForCaller, SERVER_SUPPLIES } from '../validate/required.js';
import { RowFailed } from './name-failed-row.js';

/** A new row has the primary key of one that is known to be there. It is reported as the database would report it. */
export class KeyTaken extends Error {
  constructor(readonly row: PlannedRow) {
    super('The key of a new row is taken.');
  }
}

/** Gives the coded error for a failed flush, in the caller's names. What the app's own code threw stays as it is. */
export async function translateFlushError(
  plan: WritePlan,
  thrown: unknown,
  unfilled: readonly MissingValue[],
): Promise<unknown> {
  const [error, row] = thrown instanceof RowFailed ? [thrown.cause, thrown.row] : [thrown];
  if (error instanceof KeyTaken) {
    const { meta, key } = plan.schema.table(error.row.entity);
    return violationError(
      plan,
      { kind: 'unique', table: meta.root.tableName, columns: key.map(({ name }) => name) },
      error,
      error.row,
    );
  }
  const violation = violationIn(plan, error, row);
  // A constructor or a hook may trip over a missing value before the ORM gets to it.
  if (unfilled.length > 0 && (violation?.kind === 'null' || !passesThrough(error)))
    return invalidData(await namedForCaller(plan, unfilled), error);
  if (violation) return violationError(plan, violation, error, row);
  const refused = error instanceof Error ? refusedFields(plan, error) : [];
  if (refused.length > 0) return invalidData(refused, error);
  if (error instanceof OptimisticLockError) {
    return new FcError('CONFLICT', 'A row was changed by someone else, or its concurrency check was not met.', {
      cause: error,
    });
  }
  if (error instanceof ValidationError && /^Value for .* is required/.test(error.message))
    return valueMissing(plan, error);
  // The ORM tests the types of all of an entity's values, those that it has loaded too.
  if (error instanceof ValidationError)
    noteFailure(error, { entities: [...new Set(plan.rows.map(({ entity }) => plan.schema.table(entity).meta))] });
  return error;
}

/** The same for a deferred constraint, if it is on a table that the plan wrote. */
export async function translateCommitError(plan: WritePlan, error: unknown): Promise<FcError | undefined> {
  const violation = violationIn(plan, error);
  return violation && rowsIn(plan, violation).length > 0 ? violationError(plan, violation, error) : undefined;
}

function violationIn({ rows, context }: WritePlan, error: unknown, row?: PlannedRow): Violation | undefined {
  const deletes = (row ? [row] : rows).some(({ change }) => change === 'delete');
  return error instanceof Error ? context.violationIn(error, deletes) : undefined;
}

function rowsIn({ rows, schema }: WritePlan, violation: Violation): PlannedRow[] {
  return rows.filter(({ entity, change }) => change && isStoredIn(schema, entity, violation));
}

/** The database quotes the text that it could not read, and not the column that it was for. */
function refusedFields({ context, rows }: WritePlan, error: Error): DataFault[] {
  const { text, fault } = context.refusedValue(error) ?? {};
  if (text === undefined || !fault) return [];
  return rows.flatMap(({ fields, place }) =>
    [...fields]
      .filter(([{ type }, value]) => type.kind === 'text' && type.native && value === text)
      .map(([{ name }]) => ({ ...placeUnder(place, name), reason: fault })),
  );
}

async function violationError(
  plan: WritePlan,
  violation: Violation,
  cause: unknown,
  failed?: PlannedRow,
): Promise<FcError> {
  const rows = rowsIn(plan, violation).filter((row) => !failed || row === failed);
  const entity = rows.find((row) => row.entity.role !== 'hidden')?.entity;
  // Several properties may have the domain, and only a value that is written can fail it.
  const mayBeMeant = (member: Member): boolean => !violation.domain || rows.some((row) => row.written.has(member));
  const members = entity
    ? await nameable(plan, rows, membersBehind(plan.schema, entity, violation).filter(mayBeMeant))
    : [];
  const names = members.map(({ name }) => `"${name}"`).join(' and ');
  const suspects = rows.filter((row) => row.isNew || members.some((member) => row.written.has(member)));
  const culprit = failed ?? (suspects.length === 1 ? suspects[0] : undefined);
  const place = culprit && plan.placeOf(culprit);

  switch (violation.kind) {
    case 'unique':
      return new DuplicateKey(
        `Another ${entity?.name ?? 'row'} has the same ${names || 'unique key'}`,
        members,
        place,
        cause,
      );
    case 'referenced':
      return refusal(
        'CONFLICT',
        `${nameOfDeleted(failed ? [failed] : plan.rows)} is still linked to from other rows`,
        failed && place,
        {
          hint: 'Remove those links, or delete those rows, first.',
          cause,
        },
      );
    case 'missing':
      return refusal('NOT_FOUND', `The row that ${names || 'a link'} leads to does not exist`, place, { cause });
    case 'null':
      return members.length > 0
        ? invalidData(faultsAt(failed ? rows : suspects, members, 'is required'), cause)
        : valueMissing(plan, cause);
    case 'check':
      return invalidData(faultsAt(failed ? rows : suspects, members, 'fails a check of the database'), cause);
  }
}

async function valueMissing({ rows, context }: WritePlan, cause: unknown): Promise<FcError> {
  // A visitor has no id to derive an owner from, so the row never gets as far as the rule that would refuse it.
  const { entity, place } = rows.find(({ underived }) => underived) ?? {};
  if (entity && (await context.decide(entity, 'create')) === 'depends')
    return forbidden(entity, 'create', place, { phase: 'after' });
  return invalidData([{ path: '', reason: SERVER_SUPPLIES }], cause);
}

/** A path goes into a list only where one row alone can be meant. */
function faultsAt(suspects: readonly PlannedRow[], members: readonly Member[], reason: string): DataFault[] {
  const { path = '', span } = suspects[0]?.place ?? {};
  const place = { path: suspects.length > 1 ? path.replace(/^\[\d+]\.?|\[\d+]/g, '') : path, span };
  return members.length > 0
    ? members.map(({ name }) => ({ ...placeUnder(place, name), reason }))
    : [{ ...place, reason }];
}

function isStoredIn(schema: Schema, entity: Entity, { table, constraint }: Violation): boolean {
  const holds = ({ tableName, checks, uniques }: EntityMetadata): boolean =>
    table === undefined
      ? constraint !== undefined && [...checks, ...uniques].some(({ name }) => name === constraint)
      : tableName === table;
  return lineage(entity).some((each) => holds(schema.table(each).meta));
}

function membersBehind(schema: Schema, entity: Entity, violation: Violation): Member[] {
  const { meta } = schema.table(entity);
  const isMeant = columnTest(meta, violation);
  const stored = meta.props.filter(
    ({ fieldNames = [], persist, mappedBy, pivotTable }) =>
      persist !== false && !mappedBy && !pivotTable && fieldNames.some(isMeant),
  );
  const holderOf = (name: string): string => {
    const embeddedIn = meta.properties[name]?.embedded?.[0];
    return embeddedIn ? holderOf(embeddedIn) : name;
  };
  const names = stored.map(({ name }) => holderOf(name));
  return membersOf(entity).filter((member) => names.includes(mappingOf(schema, member).property?.name as string));
}

/** Where the error lists no columns, they are in the check's expression or, by convention, in the constraint's name. */
function columnTest(
  meta: EntityMetadata,
  { kind, columns, domain, constraint = '', table = '' }: Violation,
): (column: string) => boolean {
  if (domain) {
    const typed = meta.props.filter(({ columnTypes }) => columnTypes?.[0]?.match(/[^."[\]]+/g)?.at(-1) === domain);
    return (column) => typed.some(({ fieldNames }) => fieldNames.includes(column));
  }
  if (columns.length > 0 && kind !== 'check') return (column) => columns.includes(column);
  const keyed = keyNamed(meta, constraint);
  if (keyed.length > 0) return (column) => keyed.includes(column);
  const expression = meta.checks.find(({ name }) => name === constraint)?.expression;
  const words = typeof expression === 'string' ? expression.split(/[^\p{L}\p{N}_$]+/u) : [];
  return (column) => words.includes(column) || `${constraint.replace(table, '')}_`.includes(`_${column}_`);
}

/** MySQL names only the key that was broken. */
function keyNamed(meta: EntityMetadata, constraint: string): string[] {
  const columnsOf = (names: string[]): string[] => names.flatMap((name) => meta.properties[name]?.fieldNames ?? []);
  const keys = [
    { name: 'PRIMARY', properties: meta.primaryKeys },
    ...meta.uniques,
    ...meta.props.filter(({ unique }) => unique).map(({ name, unique }) => ({ name: unique, properties: name })),
  ].map(({ name, properties = [] }) => ({ name, columns: columnsOf([properties].flat()) }));
  const isMeant = ({ name, columns }: (typeof keys)[number]): boolean =>
    constraint === name || constraint === `${meta.tableName}_${columns.join('_')}_unique`;
  return keys.find(isMeant)?.columns ?? [];
}

/** A name is shown if the caller used it, or could read it. */
async function nameable(
  { context }: WritePlan,
  rows: readonly PlannedRow[],
  members: readonly Member[],
): Promise<Member[]> {
  const shown: Member[] = [];
  for (const member of members.filter(({ hidden }) => !hidden)) {
    const isUsed = rows.some((row) => row.fields.has(member as never));
    if (isUsed || (await context.decideMember(member, 'read')) !== false) shown.push(member);
  }
  return shown;
}

function nameOfDeleted(rows: readonly PlannedRow[]): string {
  const deleted = rows.find(({ change, entity }) => change === 'delete' && entity.role !== 'hidden');
  return deleted ? `The ${deleted.entity.name}` : 'A row';
}
