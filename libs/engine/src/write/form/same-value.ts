import { type Field, readValue, type Relation, type ValueType } from '#checker';
import { keepsOrder, type Schema } from '../../schema/schema.js';
import { idText } from '../keys.js';

/** Whether a sent value is the one that was read, or another spelling of it, as `18.9` is of `"18.90"`. */
export function isSameValue({ type }: Pick<Field, 'type'>, sent: unknown, read: unknown, nesting: number): boolean {
  if (read === undefined || sent === undefined) return false;
  if (sameJson(sent, read)) return true;
  const spelled = readValue(type, sent, 'stored', nesting);
  return spelled.ok && sameJson(spelled.value, read);
}

/** Links are compared by their ids. A list of them is a set, unless its pivot keeps their order. */
export function isSameLink(schema: Schema, relation: Relation, sent: unknown, read: unknown, nesting: number): boolean {
  const type = relation.target.key as ValueType;
  const idOf = (link: unknown): unknown => (isObject(link) ? link['@id'] : link);
  if (!relation.many) return isSameValue({ type }, idOf(sent), read, nesting);
  if (!Array.isArray(sent) || !Array.isArray(read)) return false;

  const ids = sent.map((link) => readValue(type, idOf(link), 'stored', nesting));
  const [given, stored] = [ids.map((id) => (id.ok ? idText(id.value) : '')), read.map(idText)];
  return keepsOrder(schema.link(relation)) ? sameJson(given, stored) : sameJson(given.sort(), stored.sort());
}

/** It goes no deeper than `read` does. */
function sameJson(sent: unknown, read: unknown): boolean {
  if (Array.isArray(read))
    return Array.isArray(sent) && sent.length === read.length && read.every((item, at) => sameJson(sent[at], item));
  if (!isObject(read) || !isObject(sent)) return sent === read;
  const keysOf = (object: object): string[] =>
    Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : key));
  const keys = keysOf(read);
  return (
    keys.length === keysOf(sent).length &&
    keys.every((key) => Object.hasOwn(sent, key) && sameJson(sent[key], read[key]))
  );
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
