import type { syntax } from '#language';
import { ExactNumber } from '../values/exact-number.js';
import { placeUnder, type DataPlace } from './data.js';

/** A piece of written data, which is either in the text or inside an argument. */
export type Datum = TextDatum | GivenDatum;

export interface TextDatum extends DataPlace {
  readonly node: syntax.Expression;
}

interface GivenDatum extends DataPlace {
  readonly node?: undefined;
  readonly value: unknown;
}

export interface DatumEntry {
  readonly key: string;
  readonly keySpan: DataPlace['span'];
  readonly datum: Datum;
}

export function isNull(datum: Datum): boolean {
  return datum.node ? datum.node.kind === 'null' : datum.value === null || datum.value === undefined;
}

export function itemsOf(datum: Datum): Datum[] | undefined {
  if (datum.node) {
    if (datum.node.kind !== 'list') return undefined;
    return datum.node.items.map((node, index) => inText(datum, index, node));
  }
  if (!Array.isArray(datum.value)) return undefined;
  return Array.from(datum.value, (value: unknown, index) => inArgument(datum, index, value));
}

/** Operations read as a map, as they do in an argument. A key whose value is `undefined` is not there, as in JSON. */
export function entriesOf(datum: Datum): DatumEntry[] | undefined {
  const { node } = datum;
  if (node?.kind === 'map') {
    return node.entries.map(({ key, value }) => ({
      key: key.text,
      keySpan: key.span,
      datum: inText(datum, key.text, value),
    }));
  }
  if (node?.kind === 'operations') {
    return node.operations.map(({ operator, value, span }) => ({
      key: operator,
      keySpan: span,
      datum: inText(datum, operator, value),
    }));
  }
  if (datum.node || !isMap(datum.value)) return undefined;
  return Object.entries(datum.value)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ key, keySpan: datum.span, datum: inArgument(datum, key, value) }));
}

/** Whether the database has to compute the node, or a part of it. */
export function isComputed(node: syntax.Expression): boolean {
  if (node.kind === 'list') return node.items.some(isComputed);
  if (node.kind === 'map') return node.entries.some(({ value }) => isComputed(value));
  return !['null', 'boolean', 'number', 'string', 'temporal', 'parameter'].includes(node.kind);
}

function inText(holder: DataPlace, key: string | number, node: syntax.Expression): TextDatum {
  return { path: placeUnder(holder, key).path, span: node.span, node };
}

function inArgument(holder: DataPlace, key: string | number, value: unknown): GivenDatum {
  return { path: placeUnder(holder, key).path, span: holder.span, value };
}

function isMap(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return !(value instanceof ExactNumber || value instanceof Date || value instanceof Uint8Array);
}
