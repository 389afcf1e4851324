import type { FcRunner } from 'fatcoach';

export interface Demand {
  readonly product: { readonly '@id': number; readonly name: string };
  readonly quantity: number;
}

/** What these orders ask for. It is sorted by product, so that requests lock the products in one order. */
export function demandOf(trusted: FcRunner, orders: readonly unknown[]): Promise<Demand[]> {
  return trusted.query(
    'OrderLine | order in ?orders | group product sort product { product { name }, quantity: sum(quantity) }',
    { orders },
  );
}

/** False if too few are on sale. The filter is tested on the locked row, so two buyers cannot both get the last one. */
export async function takeStock(trusted: FcRunner, { product, quantity }: Demand): Promise<boolean> {
  const { count } = await trusted.update<{ count: number }>(
    'Product | @id == ?id and published and stock >= ?quantity | { stock: stock - ?quantity }',
    { id: product['@id'], quantity },
  );
  return count === 1;
}

export async function returnStock(trusted: FcRunner, { product, quantity }: Demand): Promise<void> {
  await trusted.update('Product @id == ?id { stock: stock + ?quantity }', { id: product['@id'], quantity });
}
