import { defineEntity, type EventSubscriber, p } from '@mikro-orm/core';
import { defineMarks, type FcOptions } from 'fatcoach';
import type { AppSetup, Json, Requests } from '../support/index.js';

/** What subscribers were told of one updated row. */
export interface SeenUpdate {
  readonly changed: string[];
  readonly entity: Json;
}

interface Extras extends Partial<AppSetup> {
  /** The marks of the fields. */
  readonly marks?: Json;
  /** Is filled with what subscribers see. */
  readonly seen?: SeenUpdate[];
}

/** A master `Lot` with the given fields, a `name` after them, a version and details. */
export function lotSetup(fields: Json, { marks, seen, ...setup }: Extras = {}): AppSetup {
  const Lot: Json = defineEntity({
    name: 'Lot',
    properties: {
      id: p.integer().primary(),
      ...fields,
      name: p.string().default('a'),
      version: fields.version ?? p.integer().version(),
      bids: () => p.oneToMany(Bid).mappedBy('lot' as never),
    },
  });
  const Bid: Json = defineEntity({
    name: 'Bid',
    properties: { id: p.integer().primary(), lot: () => p.manyToOne(Lot) },
  });
  const subscriber: EventSubscriber = {
    // With this, MikroORM compares each entity once more.
    beforeUpdate: () => undefined,
    afterUpdate({ entity, changeSet }) {
      const changed = Object.keys(changeSet?.payload ?? {}).filter((key) => key !== 'version' && key !== 'id');
      seen?.push({ changed, entity: { ...entity } });
    },
  };
  const options: FcOptions = {
    access: true,
    explain: true,
    ...setup.options,
    marks: [
      defineMarks(Lot, { role: 'master', properties: { ...marks, bids: { relation: 'owned' } } }),
      defineMarks(Bid, { role: 'detail' }),
    ],
  };
  return { entities: [Lot, Bid], resetEach: true, ...setup, options, orm: { subscribers: [subscriber], ...setup.orm } };
}

export async function idsOf(app: Requests, clauses: string, args?: Json): Promise<number[]> {
  return (await app.query(`Lot ${clauses} { @id }`, args)).map((lot: Json) => lot['@id']);
}

export async function valuesOf(app: Requests, expression: string): Promise<unknown[]> {
  return (await app.query(`Lot { v: ${expression} }`)).map((lot: Json) => lot.v);
}

/** The ids in a sort's order: as one list, by numbered pages, and by cursors forwards and then backwards. */
export async function ordersOf(app: Requests, sort: string): Promise<number[][]> {
  const whole = await idsOf(app, `sort ${sort}`);
  const [numbered, forwards, backwards]: [number[], number[], number[]] = [[], [], []];
  for (let page = 1; page <= Math.ceil(whole.length / 2); page++) {
    numbered.push(...(await idsOf(app, `sort ${sort} limit 2 page ?page`, { page })));
  }
  const at = (way: string, cursor: unknown) =>
    app.query(`Lot sort ${sort} limit 1 ${way} ?cursor with cursors { @id }`, { cursor });
  let page = await at('after', null);
  for (; forwards.push(page.items[0]?.['@id']) <= whole.length && page.next;) page = await at('after', page.next);
  for (; backwards.unshift(page.items[0]?.['@id']) <= whole.length && page.prev;) page = await at('before', page.prev);
  return [whole, numbered, forwards, backwards];
}

export function everyWay(ids: number[]): number[][] {
  return [ids, ids, ids, ids];
}

export async function planOf(app: Requests, code: string, args?: Json): Promise<string> {
  const { body } = await app.post('explain', { code: `query ${code}`, args });
  return body.result[0].plan;
}

/** Writes the rows alone, in a batch and through their details, and gives their versions. */
export async function writeEachWay(app: Requests): Promise<unknown[]> {
  for (const id of await idsOf(app, '')) {
    await app.update('Lot @id == ?id { name: "b" }', { id });
    await app.create('Bid { @parent: ?id }', { id });
  }
  await app.update('Lot | true | { name: "c" }');
  await app.update('Lot | true | { bids: @add {} }');
  return valuesOf(app, 'version');
}
