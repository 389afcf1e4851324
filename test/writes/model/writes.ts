import fc from 'fast-check';
import { LABELS, type BasketState, type ErrorCode, type ItemState, type ShopState } from './shop-model.js';
import type { Ids } from './stored-shop.js';

/** One random write: its text for the product, and what it does to the model. It adds its faults to `faults`. */
export interface Write {
  code(ids: Ids): string;
  apply(shop: ShopState, faults: ErrorCode[]): void;
}

const title = fc.constantFrom('weekly', 'weekly', 'party', 'party', 'spare');
const sku = fc.constantFrom('tea', 'tea', 'jam', 'jam', 'oil', 'oil', 'rye');
const place = fc.integer({ min: 1, max: 4 });
const amount = fc.constantFrom(1, 2, 3, 4, 5, 6, 7, 8, 9, 0);
const paper = fc.constantFrom('gold', "it's ?", null);
const item: fc.Arbitrary<ItemState> = fc.record(
  { place, amount, sku, remarks: fc.subarray(['a', 'b']) },
  { noNullPrototype: true },
);
const labels = fc.uniqueArray(fc.constantFrom(...LABELS, ...LABELS, 4), { maxLength: 3 });
const json = JSON.stringify;

function itemText({ place, amount, sku, remarks }: ItemState, ids: Ids): string {
  return json({ place, amount, ware: ids.ware(sku), remarks: remarks.map((words) => ({ words })) });
}

function newItem(shop: ShopState, given: ItemState, faults: ErrorCode[]): ItemState {
  if (!shop.wares.some((ware) => ware.sku === given.sku)) faults.push('NOT_FOUND');
  if (given.amount <= 0) faults.push('INVALID_VALUE');
  return { ...given, remarks: [...given.remarks] };
}

/** A stand-in for a missing row lets the write go on and find its other faults. */
function basketIn(shop: ShopState, title: string, faults: ErrorCode[]): BasketState {
  const basket = shop.baskets.find((each) => each.title === title);
  if (!basket) faults.push('NOT_FOUND');
  return basket ?? { title, version: 1, paper: null, items: [] };
}

function takeItem(basket: BasketState, place: number, faults: ErrorCode[]): ItemState {
  const index = basket.items.findIndex((each) => each.place === place);
  if (index < 0) faults.push('NOT_FOUND');
  return index < 0 ? { place, amount: 1, sku: '', remarks: [] } : basket.items.splice(index, 1)[0]!;
}

const recreateBasket = fc.tuple(title, paper, fc.array(item, { maxLength: 3 })).map(([title, paper, items]): Write => ({
  code: (ids) => `delete Basket | title == "${title}" |
    create Basket { title: "${title}", buyer: 1, wrap: ${json(paper && { paper })}, items: [${items.map((each) => itemText(each, ids))}] }`,
  apply(shop, faults) {
    shop.baskets = shop.baskets.filter((basket) => basket.title !== title);
    shop.baskets.push({ title, version: 1, paper, items: items.map((each) => newItem(shop, each, faults)) });
  },
}));

const saveItems = fc
  .tuple(title, fc.subarray([1, 2]), amount, fc.array(item, { maxLength: 2 }))
  .map(([title, kept, amount, added]): Write => ({
    code(ids) {
      const patches = kept.map((place) => json({ '@id': ids.item(title, place), amount }));
      return `update Basket @id == ${ids.basket(title)} { items: [${[...added.map((each) => itemText(each, ids)), ...patches]}] }`;
    },
    apply(shop, faults) {
      const basket = basketIn(shop, title, faults);
      if (basket.items.length + added.length > 0) basket.version++;
      if (kept.length > 0 && amount <= 0) faults.push('INVALID_VALUE');
      const patched = kept.map((place) => ({ ...takeItem(basket, place, faults), amount }));
      basket.items = [...patched, ...added.map((each) => newItem(shop, each, faults))];
    },
  }));

const swapItem = fc.tuple(title, place, item, fc.boolean()).map(([title, place, added, stale]): Write => ({
  code: (ids) => `update Basket @id == ${ids.basket(title)} | version > ${stale ? 99 : 0} | {
    items: @add ${itemText(added, ids)} @del ${ids.item(title, place)} }`,
  apply(shop, faults) {
    const basket = basketIn(shop, title, faults);
    if (stale) faults.push('CONFLICT');
    takeItem(basket, place, faults);
    basket.items.push(newItem(shop, added, faults));
    basket.version++;
  },
}));

const moveItem = fc.tuple(title, place, title).map(([from, place, to]): Write => ({
  code: (ids) => `update Item @id == ${ids.item(from, place)} { @parent: ${ids.basket(to)} }`,
  apply(shop, faults) {
    const [source, target] = [basketIn(shop, from, faults), basketIn(shop, to, faults)];
    const moved = takeItem(source, place, faults);
    if (source !== target && moved.amount > 4) faults.push('FORBIDDEN');
    target.items.push(moved);
    for (const basket of new Set([source, target])) basket.version++;
  },
}));

const wrapAll = fc.tuple(title, paper).map(([except, paper]): Write => ({
  code: () => `update Basket | title != "${except}" | { wrap: ${json(paper && { paper })} }`,
  apply(shop, faults) {
    for (const basket of shop.baskets.filter(({ title }) => title !== except)) {
      if (basket.paper && !paper && basket.items.length > 1) faults.push('FORBIDDEN');
      if (basket.paper ?? paper) basket.version++;
      basket.paper = paper;
    }
  },
}));

const changeAmounts = fc.tuple(sku, fc.constantFrom(-1, 2, 'delete' as const)).map(([sku, change]): Write => ({
  code: () =>
    change === 'delete'
      ? `delete Item | ware.sku == "${sku}" |`
      : `update Item | ware.sku == "${sku}" | { amount: amount + ${change} }`,
  apply(shop) {
    for (const basket of shop.baskets.filter(({ items }) => items.some((each) => each.sku === sku))) {
      basket.version++;
      if (change === 'delete') basket.items = basket.items.filter((each) => each.sku !== sku);
      else for (const each of basket.items) if (each.sku === sku) each.amount += change;
    }
  },
}));

const upsertWare = fc
  .tuple(sku, fc.integer({ min: -1, max: 9 }), labels, fc.option(labels))
  .map(([sku, stock, add, remove]): Write => ({
    code: () =>
      `upsert Ware by sku { sku: "${sku}", stock: ${stock}, labels: ${remove ? `@add [${add}] @del [${remove}]` : json(add)} }`,
    apply(shop, faults) {
      if (add.some((label) => !LABELS.includes(label))) faults.push('NOT_FOUND');
      if (shop.wares.some((ware) => ware.sku === sku && stock > ware.stock + 5)) faults.push('FORBIDDEN');
      const staying = remove
        ? shop.wares.find((ware) => ware.sku === sku)?.labels.filter((label) => !remove.includes(label))
        : [];
      shop.wares = [
        ...shop.wares.filter((ware) => ware.sku !== sku),
        { sku, stock, labels: [...new Set([...(staying ?? []), ...add])] },
      ];
    },
  }));

const deleteWare = sku.map((sku): Write => ({
  code: () => `delete Ware | sku == "${sku}" |`,
  apply(shop, faults) {
    if (shop.baskets.some(({ items }) => items.some((each) => each.sku === sku))) faults.push('CONFLICT');
    shop.wares = shop.wares.filter((ware) => ware.sku !== sku);
  },
}));

const byFilter = fc.oneof(wrapAll, changeAmounts, upsertWare, deleteWare);

/** One to three statements. Only the first may name rows by id, since ids are read before the script. */
export const script: fc.Arbitrary<Write[]> = fc
  .tuple(fc.oneof(recreateBasket, saveItems, swapItem, moveItem, byFilter), fc.array(byFilter, { maxLength: 2 }))
  .map(([first, rest]) => [first, ...rest]);
