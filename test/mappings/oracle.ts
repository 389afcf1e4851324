import { expect } from '@jest/globals';
import { type EntityClass, type EntityProperty, Reference, serialize, Utils, wrap } from '@mikro-orm/core';
import type { Json, TestApp } from '../support/index.js';

/** Field names, and relations with what to take of their rows: `['title', { author: ['name'] }]`. */
export type Shape = readonly (string | { readonly [relation: string]: Shape })[];

/** Asks FatCoach and MikroORM for the same rows, expects one answer, and gives it. */
export async function expectAsOrm(app: TestApp, entity: EntityClass, shape: Shape): Promise<Json[]> {
  const meta = app.orm.getMetadata().get(entity);
  const rows = await app.em().find(entity, {}, { populate: pathsOf(shape) as never });
  const expected = inOrder(rows, meta.orderBy !== undefined).map((row) => serialized(row, shape));
  const answer = (await app.query(`${meta.className} ${selectionOf(shape)}`)) as Json[];
  expect(expected).not.toEqual([]);
  expect(answer).toEqual(expected);
  return answer;
}

function relationsOf(shape: Shape): [string, Shape][] {
  return shape.flatMap((item) => (typeof item === 'string' ? [] : Object.entries(item)));
}

function fieldsOf(shape: Shape): string[] {
  return shape.filter((item) => typeof item === 'string');
}

function selectionOf(shape: Shape): string {
  const nested = relationsOf(shape).map(([name, inner]) => `\`${name}\` ${selectionOf(inner)}`);
  const fields = fieldsOf(shape).map((name) => (name.startsWith('@') ? name : `\`${name}\``));
  return `{ ${['@id', ...fields, ...nested].join(', ')} }`;
}

function pathsOf(shape: Shape): string[] {
  return relationsOf(shape).flatMap(([name, inner]) => [name, ...pathsOf(inner).map((path) => `${name}.${path}`)]);
}

function serialized(row: object, shape: Shape): Json {
  const meta = wrap(row, true).__meta;
  const json = asSent(serialize(row));
  const fields = fieldsOf(shape).map((name) => [name, name === '@type' ? meta.className : (json[name] ?? null)]);
  const relations = relationsOf(shape).map(([name, inner]) => {
    const value = (row as Record<string, object | undefined>)[name];
    if (!Utils.isCollection<object>(value))
      return [name, value ? serialized(Reference.unwrapReference(value), inner) : null];
    const { orderBy, fixedOrder, targetMeta } = meta.properties[name as never] as EntityProperty;
    const items = inOrder(value.getItems(), Boolean(orderBy ?? (fixedOrder || targetMeta?.orderBy)));
    return [name, items.map((item) => serialized(item, inner))];
  });
  return Object.fromEntries([['@id', idOf(row)], ...fields, ...relations]);
}

function idOf(row: object): Json {
  const parts = wrap(row, true).__meta.primaryKeys.flatMap((name): Json => {
    const value: unknown = row[name];
    return Utils.isEntity(value, true)
      ? idOf(Reference.unwrapReference(value as object))
      : asSent(serialize(row))[name];
  });
  return parts.length === 1 ? parts[0] : parts;
}

/** The ORM leaves rows without an order as they come; FatCoach gives them by key. */
function inOrder<Row extends object>(rows: Row[], ordered: boolean): Row[] {
  const key = (row: Row): string => JSON.stringify(idOf(row));
  return ordered ? rows : rows.toSorted((a, b) => key(a).localeCompare(key(b), 'en', { numeric: true }));
}

/** JSON, but for the two types that the language gives a form of its own. */
function asSent(value: unknown): Json {
  const text = JSON.stringify(value, function (this: Record<string, Json>, key, json: unknown) {
    const held = this[key];
    if (held instanceof Uint8Array || held?.type === 'Buffer') return Buffer.from(held).toString('base64');
    if (held?.toISOStringShort) return held.toISOStringShort();
    return typeof json === 'bigint' ? String(json) : json;
  });
  return JSON.parse(text);
}
