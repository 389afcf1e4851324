import { limitExceeded } from '#language';
import type { Entity, Member, Relation } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import { type IdData, type LinkedCollection, type LinkedReference, LinkKey } from './data.js';
import { entriesOf, isComputed, isNull, itemsOf, type Datum, type DatumEntry } from './datum.js';
import { NOT_NULL, readExpression, readPlain, type Subject } from './read-field.js';
import { NO_VALUE, type Reading } from './reading.js';

const OPERATORS = ['@add', '@set', '@del'];

/** The entries of `@add ... @del ...`, or of the object that stands for it in an argument. */
export function operationsOf(datum: Datum): DatumEntry[] | undefined {
  const entries = entriesOf(datum);
  return entries?.every(({ key }) => OPERATORS.includes(key)) ? entries : undefined;
}

export function readLinkedReference(
  reading: Reading,
  relation: Relation,
  datum: Datum,
  subject: Subject,
): LinkedReference {
  const base = { kind: 'linkedReference', relation, path: datum.path, span: datum.span } as const;
  const operations = operationsOf(datum);
  if (operations?.length) {
    const { add, remove } = readOperations(reading, relation, operations);
    if (add.length > 1) reading.fault(datum, 'can link to one row only');
    if (relation.role === 'parent') reading.fault(datum, 'must be the id of the owner');
    return { ...base, target: add[0]?.id, remove };
  }
  const target = readTarget(reading, relation, datum, subject);
  return { ...base, target: target === NO_VALUE ? undefined : target, remove: [] };
}

export function readLinkedCollection(reading: Reading, relation: Relation, datum: Datum): LinkedCollection {
  const base = { kind: 'linkedCollection', relation, path: datum.path, span: datum.span } as const;
  const items = itemsOf(datum);
  if (items) return { ...base, whole: true, add: readEachId(reading, relation, items), remove: [] };
  const operations = operationsOf(datum);
  if (!operations) reading.fault(datum, 'must be a list of ids, or @add and @del');
  return { ...base, whole: false, ...readOperations(reading, relation, operations ?? []) };
}

/** One id or a list of them. Under a composite key, a list of plain values is one id. */
export function readIds(reading: Reading, relation: Relation, given: Datum): IdData[] {
  const type = keyOf(relation);
  const datum = reading.resolve(given, { kind: 'value', type, nullable: false, list: true });
  if (!datum) return [];
  const items = itemsOf(datum);
  const isOneId = !items || (type.kind === 'tuple' && isKeyPart(reading, items[0]));
  return readEachId(reading, relation, isOneId ? [datum] : items);
}

/** In `[?a, ?b]` only the arguments tell whether these are two ids or the two parts of one. */
function isKeyPart(reading: Reading, item: Datum | undefined): boolean {
  const datum = item && reading.resolve(item, { kind: 'value', type: { kind: 'json' }, nullable: false });
  return datum !== undefined && !itemsOf(datum) && !entriesOf(datum);
}

function readTarget(reading: Reading, relation: Relation, datum: Datum, subject: Subject): unknown {
  if (isNull(datum))
    return relation.nullable && relation.role !== 'parent' ? null : reading.fault(datum, NOT_NULL, true);
  if (datum.node && datum.node.kind !== 'map' && isComputed(datum.node)) {
    return readExpression(reading, datum, keyOf(relation), subject);
  }
  return readLink(reading, relation, datum);
}

function readOperations(
  reading: Reading,
  relation: Relation,
  operations: readonly DatumEntry[],
): { add: IdData[]; remove: IdData[] } {
  const idsOf = (operator: string): IdData[] =>
    operations.filter(({ key }) => key === operator).flatMap(({ datum }) => readIds(reading, relation, datum));
  for (const { key, datum } of operations) {
    if (key === '@set') reading.fault(datum, 'works only on owned rows: a link never edits its target');
  }
  return { add: idsOf('@add'), remove: idsOf('@del') };
}

function readEachId(reading: Reading, relation: Relation, items: readonly Datum[]): IdData[] {
  const { limits } = reading.source;
  if (items.length > limits.writes) throw limitExceeded('writes', limits, items[0]?.span);
  return items
    .map((item) => ({ path: item.path, span: item.span, id: readLink(reading, relation, item) }))
    .filter(({ id }) => id !== NO_VALUE);
}

/** An id, or an object that has exactly the members of one unique key. */
function readLink(reading: Reading, relation: Relation, given: Datum): unknown {
  const { target, role } = relation;
  const datum = reading.resolve(given, { kind: 'value', type: keyOf(relation), nullable: false });
  if (!datum) return NO_VALUE;
  const entries = role === 'owned' ? undefined : entriesOf(datum);
  const members = entries && uniqueKeyIn(target, entries);
  if (!members) return readId(reading, relation, datum);

  const values = members.map((member) => {
    const part = entries.find(({ key }) => target.members.get(key) === member)?.datum as Datum;
    if (member.kind === 'relation') return readId(reading, member, part);
    return readPlain(reading, member.type, part) ?? reading.fault(part, NOT_NULL);
  });
  if (values.includes(NO_VALUE)) return NO_VALUE;
  const key = new LinkKey(target, members, values, { path: datum.path, span: datum.span });
  reading.linkKeys.push(key);
  return key;
}

function uniqueKeyIn(entity: Entity, entries: readonly DatumEntry[]): readonly Member[] | undefined {
  const named = entries.map(({ key }) => entity.members.get(key));
  return [...entity.uniqueKeys, ...entity.partialKeys].find(
    (key) => key.length === named.length && key.every((member) => !member.hidden && named.includes(member)),
  );
}

/** `2` or `{ "@id": 2 }`. In an argument the object may have more, as it does where a query has expanded the link. */
function readId(reading: Reading, relation: Relation, given: Datum): unknown {
  const type = keyOf(relation);
  const datum = reading.resolve(given, { kind: 'value', type, nullable: false });
  if (!datum) return NO_VALUE;
  const entries = entriesOf(datum);
  const id = entries ? entries.find(({ key }) => key === '@id')?.datum : datum;
  if (!id || (datum.node && entries && entries.length > 1)) {
    return reading.fault(
      datum,
      'must be an id, or an object with "@id" or a unique key alone: it cannot create or edit that row',
    );
  }
  return readPlain(reading, type, id) ?? reading.fault(datum, NOT_NULL);
}

/** Only a row that has a key can be the end of a relation. */
function keyOf({ target }: Relation): ValueType {
  return target.key as ValueType;
}
