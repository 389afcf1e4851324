import { limitExceeded, type syntax } from '#language';
import { concreteClasses } from '../model/hierarchy.js';
import type { Entity, Member, Relation } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import type {
  DataFault,
  FieldData,
  LinkKey,
  OwnedCollection,
  RelationData,
  RowData,
  RowMode,
  SentValue,
} from './data.js';
import { isNull, itemsOf, type Datum, type DatumEntry } from './datum.js';
import { NOT_NULL, readField, readPlain, SERVER_ONLY } from './read-field.js';
import { operationsOf, readIds, readLinkedCollection, readLinkedReference } from './read-links.js';
import { givenTwice, NO_VALUE, Reading, type DataSource } from './reading.js';

export interface StatementData {
  readonly rows: readonly RowData[];
  readonly isList: boolean;
  readonly faults: readonly DataFault[];
  /** Those in `rows`. */
  readonly linkKeys: readonly LinkKey[];
}

/** `computes` is true inside an update, for as long as the row may already exist. */
interface Level {
  readonly mode: RowMode;
  readonly computes: boolean;
  readonly depth: number;
}

const MODES = { create: 'create', update: 'patch', upsert: 'either' } as const;

/** Reads a statement's data against the model. Wrong names throw; wrong values are collected. */
export function readData(
  statement: Exclude<syntax.Write, syntax.Delete>,
  entity: Entity,
  source: DataSource,
): StatementData {
  const reading = new Reading(source, statement.kind !== 'create');
  const mode = MODES[statement.kind];
  const list = mode !== 'patch';
  const { data: node } = statement;
  const datum = reading.resolve({ path: '', span: node.span, node }, { kind: 'row', entity, mode, list });
  const items = datum && list ? itemsOf(datum) : undefined;
  const rows = readRows(reading, entity, items ?? (datum ? [datum] : []), { mode, computes: !list, depth: 0 });
  return { rows, isList: items !== undefined, faults: reading.faults, linkKeys: reading.linkKeys };
}

function readRows(reading: Reading, entity: Entity, items: readonly Datum[], level: Level): RowData[] {
  const { limits } = reading.source;
  reading.size += items.length;
  if (reading.size > limits.writes) throw limitExceeded('writes', limits, items[0]?.span);
  return items.flatMap((item) => readRow(reading, entity, item, level) ?? []);
}

function readRow(reading: Reading, declared: Entity, given: Datum, level: Level): RowData | undefined {
  const datum = reading.resolve(given, { kind: 'row', entity: declared, mode: level.mode, list: false });
  const entries = datum && reading.entries(datum);
  const entity = entries && readClass(reading, declared, entries);
  if (!entity) return undefined;

  const subject = level.computes ? entity : undefined;
  const row = { entity, path: given.path, span: given.span, id: undefined as unknown };
  const named: Member[] = [];
  const fields: FieldData[] = [];
  const relations: RelationData[] = [];
  const sent: SentValue[] = [];
  const isForm = reading.takesForms && !datum?.node;
  for (const { key, keySpan, datum: value } of entries) {
    if (key === '@id') row.id = readPlain(reading, entity.key as ValueType, value) ?? reading.fault(value, NOT_NULL);
    if (key === '@id' || key === '@type' || (isForm && key === '@gid')) continue;

    const member = reading.source.member(entity, { text: key, span: keySpan ?? { start: 0, end: 0 } });
    if (isForm && member.kind === 'field' && member.needs) continue;
    // `@parent` has a second name.
    if (named.includes(member)) throw givenTwice(key, keySpan);
    named.push(member);
    if (member.kind === 'field') {
      const read = readField(
        reading,
        member,
        value,
        subject,
        reading.takesForms ? { member, inner: [], sent } : undefined,
      );
      if (read !== NO_VALUE) fields.push({ field: member, value: read, path: value.path, span: value.span });
    } else {
      const whole =
        isForm && !value.node
          ? { member, inner: [], value: value.value, path: value.path, span: value.span }
          : undefined;
      if (whole) sent.push(whole);
      // The rows of an owned relation answer for their own faults.
      const blamed = member.role === 'owned' && member.input && !isNull(value) ? undefined : whole;
      const read = reading.within(blamed, () => readRelation(reading, member, value, subject, level));
      if (read) relations.push(read);
    }
  }
  return row.id === NO_VALUE ? undefined : { ...row, named, fields, relations, isForm, sent };
}

/** `@type` names a subclass, which is the only way to create one where a relation leads to their base. */
function readClass(reading: Reading, declared: Entity, entries: readonly DatumEntry[]): Entity | undefined {
  const datum = entries.find(({ key }) => key === '@type')?.datum;
  if (!datum) return declared;
  const name = readPlain(reading, { kind: 'text' }, datum);
  const found = concreteClasses(declared).find((each) => each.name === name && each.role !== 'hidden');
  if (!found && name !== NO_VALUE) reading.fault(datum, `must name ${declared.name} or one of its subclasses`);
  return found;
}

function readRelation(
  reading: Reading,
  relation: Relation,
  given: Datum,
  subject: Entity | undefined,
  level: Level,
): RelationData | undefined {
  const { limits } = reading.source;
  if (level.depth >= limits.depth) throw limitExceeded('depth', limits, given.span);
  const datum = reading.resolve(given, { kind: 'relation', relation });
  if (!relation.input) reading.fault(given, SERVER_ONLY, true);
  if (!datum || !relation.input) return undefined;

  if (relation.role !== 'owned') {
    return relation.many
      ? readLinkedCollection(reading, relation, datum)
      : readLinkedReference(reading, relation, datum, subject);
  }
  const inner: Level = { ...level, mode: level.mode === 'create' ? 'create' : 'either', depth: level.depth + 1 };
  return relation.many
    ? readOwnedCollection(reading, relation, datum, inner)
    : readOwnedReference(reading, relation, datum, inner);
}

function readOwnedReference(
  reading: Reading,
  relation: Relation,
  datum: Datum,
  level: Level,
): RelationData | undefined {
  const base = { kind: 'ownedReference', relation, path: datum.path, span: datum.span } as const;
  if (isNull(datum)) {
    if (relation.nullable) return { ...base, row: null };
    reading.fault(datum, NOT_NULL, true);
  } else if (operationsOf(datum)?.length) {
    reading.fault(datum, 'must be an object or null');
  } else {
    const [row] = readRows(reading, relation.target, [datum], level);
    if (row) return { ...base, row };
  }
  return undefined;
}

function readOwnedCollection(reading: Reading, relation: Relation, datum: Datum, level: Level): OwnedCollection {
  const { target: entity } = relation;
  const items = itemsOf(datum);
  const operations = operationsOf(datum);
  if (!items && !operations) reading.fault(datum, 'must be a list of objects, or @add, @set and @del');

  const operands = (operator: string): Datum[] =>
    (operations ?? []).filter(({ key }) => key === operator).map((entry) => entry.datum);
  const rowsOf = (operator: string, inner: Level): RowData[] =>
    operands(operator).flatMap((given) => {
      const operand = reading.resolve(given, { kind: 'row', entity, mode: inner.mode, list: true });
      return operand ? readRows(reading, entity, itemsOf(operand) ?? [operand], inner) : [];
    });
  return {
    kind: 'ownedCollection',
    relation,
    path: datum.path,
    span: datum.span,
    whole: items !== undefined,
    save: readRows(reading, entity, items ?? [], level),
    add: rowsOf('@add', { ...level, mode: 'create', computes: false }),
    patch: rowsOf('@set', { ...level, mode: 'patch' }),
    remove: operands('@del').flatMap((operand) => readIds(reading, relation, operand)),
  };
}
