import { expect } from '@jest/globals';
import { type Change, type CommitEvent, WriteListener } from 'fatcoach';
import type { Json, TestApp } from '../../support/index.js';

/** By entity, its properties and their columns. A version is left out, since a change of it alone is not heard. */
const COLUMNS: Record<string, Record<string, string>> = {
  Basket: { title: 'title', buyer: 'buyer_id', wrap: 'wrap_id' },
  Wrap: { paper: 'paper' },
  Item: { basket: 'basket_id', place: 'place', amount: 'amount', ware: 'ware_id' },
  Remark: { item: 'item_id', words: 'words' },
  Ware: { sku: 'sku', stock: 'stock', shelf: 'shelf_id' },
};

/** Each row under its entity and id, and each link under both its ids. */
export type Rows = Record<string, Json>;

/** Reads the tables with plain SQL. */
export async function storedRows(app: TestApp): Promise<Rows> {
  const rows: Rows = {};
  for (const [entity, columns] of Object.entries(COLUMNS)) {
    for (const row of (await app.sql(`select * from ${entity.toLowerCase()}`)) as Json[])
      rows[`${entity} ${row.id}`] = Object.fromEntries(
        Object.entries(columns).map(([name, column]) => [name, row[column]]),
      );
  }
  for (const link of (await app.sql('select * from ware_labels')) as Json[])
    rows[`${link.ware_id} ${link.label_id}`] = true;
  return rows;
}

/** Keeps a copy of the shop from nothing but what it hears. */
@WriteListener()
export class ShopCopy {
  rows: Rows = {};
  private readonly heard: Change[] = [];

  afterCommit({ changes }: CommitEvent): void {
    this.heard.push(...changes);
  }

  /** Apart from the call, in which a failed expectation would only be logged. Gives how many changes there were. */
  replay(): number {
    const changes = this.heard.splice(0);
    for (const change of changes) this.apply(change);
    return changes.length;
  }

  private apply({ action, entity, id, before, after, links }: Change): void {
    const { rows } = this;
    const key = `${entity} ${id}`;
    const known = (values: Json = {}) =>
      Object.fromEntries(Object.entries(values).filter(([name]) => name in COLUMNS[entity]!));
    expect({ key, row: rows[key] }).toEqual({
      key,
      row: action === 'create' ? undefined : { ...rows[key], ...known(before) },
    });
    if (action === 'update') for (const name of Object.keys(after!)) expect(after![name]).not.toEqual(before![name]);
    rows[key] = action === 'delete' ? undefined : { ...rows[key], ...known(after) };

    for (const [ids, isLinked] of [
      [links.labels?.removed, undefined],
      [links.labels?.added, true],
    ] as const) {
      for (const label of ids ?? []) {
        expect(rows[`${id} ${label}`]).not.toBe(isLinked);
        rows[`${id} ${label}`] = isLinked;
      }
    }
  }
}
