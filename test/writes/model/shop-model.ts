/** What the shop should hold, kept without a database. Rows are found by their natural keys, since ids are not its to make. */
export interface ShopState {
  baskets: BasketState[];
  wares: WareState[];
}

export interface BasketState {
  title: string;
  version: number;
  paper: string | null;
  items: ItemState[];
}

export interface ItemState {
  place: number;
  amount: number;
  sku: string;
  remarks: string[];
}

export interface WareState {
  sku: string;
  stock: number;
  labels: number[];
}

export type ErrorCode = 'INVALID_VALUE' | 'NOT_FOUND' | 'CONFLICT' | 'FORBIDDEN';

/** The model's refusal. Where a write has several faults, the product may report any of them. */
export class Refusal extends Error {
  constructor(readonly codes: readonly ErrorCode[]) {
    super(codes.join());
  }
}

export const LABELS = [1, 2, 3];

/** Throws for each rule of the shop that the state breaks, together with what the write itself has found. */
export function settle({ baskets, wares }: ShopState, found: readonly ErrorCode[]): void {
  const items = baskets.flatMap((basket) => basket.items);
  const codes = [...found];
  if (items.some(({ amount }) => amount <= 0) || wares.some(({ stock }) => stock < 0)) codes.push('INVALID_VALUE');
  if (baskets.some((basket) => new Set(basket.items.map(({ place }) => place)).size < basket.items.length))
    codes.push('CONFLICT');
  // The invariants. They hold on the first rows, and so on every row after each write.
  if (baskets.some((basket) => basket.items.reduce((sum, { amount }) => sum + amount, 0) > 16))
    codes.push('INVALID_VALUE');
  if (wares.some((ware) => items.filter(({ sku }) => sku === ware.sku).length > 2)) codes.push('INVALID_VALUE');
  if (codes.length > 0) throw new Refusal(codes);
}

/** In an order that does not depend on ids. */
export function normalised({ baskets, wares }: ShopState): ShopState {
  const sortedItems = (items: ItemState[]): ItemState[] =>
    items.map((item) => ({ ...item, remarks: item.remarks.toSorted() })).sort((a, b) => a.place - b.place);
  return {
    baskets: baskets
      .map((basket) => ({ ...basket, items: sortedItems(basket.items) }))
      .sort((a, b) => a.title.localeCompare(b.title)),
    wares: wares
      .map((ware) => ({ ...ware, labels: ware.labels.toSorted() }))
      .sort((a, b) => a.sku.localeCompare(b.sku)),
  };
}
