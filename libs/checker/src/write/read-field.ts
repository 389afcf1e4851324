import { didYouMean, FcError, KEYWORDS, type syntax } from '#language';
import { literalValue } from '../check/literal.js';
import type { Entity, Field } from '../model/model.js';
import type { EmbeddableType, ValueType } from '../model/value-type.js';
import { readValue } from '../values/read-value.js';
import type { RowExpression, SentValue } from './data.js';
import { entriesOf, isComputed, isNull, itemsOf, type Datum, type DatumEntry, type TextDatum } from './datum.js';
import { NO_VALUE, refuseRepeats, type Reading } from './reading.js';

export const SERVER_ONLY = 'is set by the server and takes no input';
export const NOT_NULL = 'must not be null';

/** The row whose fields an expression may read. Absent for a row that does not exist yet. */
export type Subject = Entity | undefined;

/** Where a field stands in its row, and the list of what arguments send for that row. */
export interface FieldPath {
  readonly member: Field;
  readonly inner: readonly Field[];
  readonly sent: SentValue[];
}

/** Gives the field's JSON form, a `RowExpression` or `NO_VALUE`. Without `at`, nothing in it is passed over. */
export function readField(reading: Reading, field: Field, given: Datum, subject: Subject, at?: FieldPath): unknown {
  // An embeddable is patched, so each of its fields is compared by itself.
  const isPatch = field.type.kind === 'embeddable' && field.input && !field.serializer && entriesOf(given)?.length;
  if (!at || given.node || isPatch) return readFieldValue(reading, field, given, subject, at);
  const sent = { member: at.member, inner: at.inner, value: given.value, path: given.path, span: given.span };
  at.sent.push(sent);
  return reading.within(sent, () => readFieldValue(reading, field, given, subject));
}

function readFieldValue(reading: Reading, field: Field, given: Datum, subject: Subject, at?: FieldPath): unknown {
  const { type, nullable } = field;
  const datum = reading.resolve(given, { kind: 'value', type, nullable });
  // A patch may repeat a key that the server made.
  if (!field.input && !field.primary) return reading.fault(given, SERVER_ONLY, true);
  if (!datum) return NO_VALUE;
  if (isNull(datum)) return nullable ? null : reading.fault(datum, NOT_NULL, true);

  const isEmbeddable = type.kind === 'embeddable';
  if (isEmbeddable && (!datum.node || datum.node.kind === 'map'))
    return readEmbeddable(reading, type, datum, subject, at);
  const holdsEmbeddables = type.kind === 'array' && type.item.kind === 'embeddable';
  if (subject && datum.node && isComputed(datum.node) && (isEmbeddable || holdsEmbeddables)) throw computedWhole(datum);
  if (datum.node && isComputed(datum.node)) return readExpression(reading, datum, type, subject);
  const items = holdsEmbeddables && itemsOf(datum);
  return items ? readEmbeddables(reading, type.item as EmbeddableType, items) : readPlain(reading, type, datum);
}

export function readExpression(reading: Reading, datum: TextDatum, type: ValueType, subject: Subject): RowExpression {
  if (subject) return reading.source.expression(datum.node, subject, type, datum.path);
  throw notAValue(datum.node);
}

/** Reads a value that holds literals and parameters only. */
export function readPlain(reading: Reading, type: ValueType, datum: Datum): unknown {
  const input = datum.node ? inputOf(reading, datum.node, type) : datum.value;
  if (input === NO_VALUE) return input;
  const read = readValue(type, input, 'stored', reading.source.limits.nesting);
  return read.ok ? read.value : reading.fault(datum, read.fault);
}

function readEmbeddable(
  reading: Reading,
  type: EmbeddableType,
  datum: Datum,
  subject: Subject,
  at?: FieldPath,
): unknown {
  const entries = reading.entries(datum);
  if (!entries) return NO_VALUE;
  // A faulty field stays, as `undefined`, so that it is not reported as missing too.
  return Object.fromEntries(
    entries.map((entry) => {
      const field = embeddedField(type, entry);
      const value = readField(reading, field, entry.datum, subject, at && { ...at, inner: [...at.inner, field] });
      return [entry.key, value === NO_VALUE ? undefined : value];
    }),
  );
}

function readEmbeddables(reading: Reading, type: EmbeddableType, items: readonly Datum[]): unknown {
  const values = items.map((item) => {
    const datum = reading.resolve(item, { kind: 'value', type, nullable: false });
    return datum ? readEmbeddable(reading, type, datum, undefined) : NO_VALUE;
  });
  return values.includes(NO_VALUE) ? NO_VALUE : values;
}

function embeddedField(type: EmbeddableType, { key, keySpan, datum }: DatumEntry): Field {
  const field = type.fields.get(key);
  if (field && !field.hidden) return field;
  const holder = datum.path.slice(0, -key.length - 1);
  throw new FcError('UNKNOWN_NAME', `"${holder}" has no field "${key}".`, { span: keySpan });
}

function inputOf(reading: Reading, node: syntax.Expression, type: ValueType): unknown {
  if (node.kind === 'parameter') return reading.source.argument(node, { kind: 'value', type, nullable: true });
  if (node.kind === 'list') {
    const items = node.items.map((item, index) => inputOf(reading, item, itemType(type, index)));
    return items.includes(NO_VALUE) ? NO_VALUE : items;
  }
  if (node.kind === 'map') {
    refuseRepeats(node.entries.map(({ key }) => ({ key: key.text, keySpan: key.span })));
    const entries = node.entries.map(({ key, value }) => [key.text, inputOf(reading, value, { kind: 'json' })]);
    return entries.some(([, value]) => value === NO_VALUE) ? NO_VALUE : Object.fromEntries(entries);
  }
  if (isComputed(node)) throw notAValue(node);
  return literalValue(node);
}

function itemType(type: ValueType, index: number): ValueType {
  if (type.kind === 'array') return type.item;
  return (type.kind === 'tuple' && type.items[index]) || { kind: 'json' };
}

function computedWhole({ path, span }: Datum): FcError {
  return new FcError('INVALID_QUERY', `"${path}" cannot take an expression as a whole.`, {
    hint: 'Give each field of an embeddable its own, as in "to: { city: from.city }". A list of them takes only values.',
    span,
  });
}

function notAValue(node: syntax.Expression): FcError {
  const [word, further] = node.kind === 'path' ? node.steps : [];
  const constant = word && !further ? didYouMean(word.text, KEYWORDS.constants) : undefined;
  return new FcError('INVALID_QUERY', 'Only a field or a link of a row that is being updated can take an expression.', {
    hint: constant ?? 'Write a literal (text needs its quotes), or pass the value as an argument.',
    span: node.span,
  });
}
