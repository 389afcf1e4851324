import type { Json, TestApp } from '../../support/index.js';
import { normalised, type ShopState } from './shop-model.js';

/** The ids that the database gave, by natural key. A row that is not there has an id that no row has. */
export interface Ids {
  basket(title: string): number;
  item(title: string, place: number): number;
  ware(sku: string): number;
}

export interface StoredShop {
  readonly state: ShopState;
  readonly ids: Ids;
  /** Details that no master reaches. */
  readonly orphans: number;
}

const NO_ROW = 999_999;

/** Reads the tables with plain SQL, so that the product is not its own witness. */
export async function storedShop(app: TestApp): Promise<StoredShop> {
  const all = (table: string): Promise<Json[]> => app.sql(`select * from ${table}`);
  const [baskets, wraps, items, remarks] = [
    await all('basket'),
    await all('wrap'),
    await all('item'),
    await all('remark'),
  ];
  const [wares, links] = [await all('ware'), await all('ware_labels')];

  const itemsOf = (basket: Json): Json[] => items.filter((item) => item.basket_id === basket?.id);
  const state = normalised({
    baskets: baskets.map((basket) => ({
      title: basket.title,
      version: basket.version,
      paper: wraps.find(({ id }) => id === basket.wrap_id)?.paper ?? null,
      items: itemsOf(basket).map((item) => ({
        place: item.place,
        amount: item.amount,
        sku: wares.find(({ id }) => id === item.ware_id).sku,
        remarks: remarks.filter((remark) => remark.item_id === item.id).map(({ words }) => words),
      })),
    })),
    wares: wares.map(({ id, sku, stock }) => ({
      sku,
      stock,
      labels: links.filter((link) => link.ware_id === id).map((link) => link.label_id),
    })),
  });

  const reachedItems = state.baskets.flatMap((basket) => basket.items);
  const reached =
    reachedItems.length +
    reachedItems.flatMap((item) => item.remarks).length +
    state.baskets.filter(({ paper }) => paper !== null).length;
  const basketNamed = (title: string): Json => baskets.find((basket) => basket.title === title);
  const ids: Ids = {
    basket: (title) => basketNamed(title)?.id ?? NO_ROW,
    item: (title, place) => itemsOf(basketNamed(title)).find((item) => item.place === place)?.id ?? NO_ROW,
    ware: (sku) => wares.find((ware) => ware.sku === sku)?.id ?? NO_ROW,
  };
  return { state, ids, orphans: items.length + remarks.length + wraps.length - reached };
}
