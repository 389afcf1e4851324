import { serveEndpoint } from '../app/app.js';
import { Customer, Product, Sale } from '../app/entities.js';

const READ_ONLY = { disableIdentityMap: true, strategy: 'joined' };

const ENDPOINTS = {
  row: (em, { id }) => em.findOne(Product, id, { ...READ_ONLY, fields: ['name', 'price', 'category.name'] }),
  tree: (em, { id }) =>
    em.findOne(Customer, id, {
      ...READ_ONLY,
      fields: ['name', 'sales.status', 'sales.total', 'sales.lines.quantity', 'sales.lines.price'],
      populateOrderBy: { sales: { id: 'asc', lines: { id: 'asc' } } },
    }),
  list: (em, { shelf, weight }) =>
    em.find(
      Product,
      { shelf, weight: { $gte: weight } },
      { ...READ_ONLY, fields: ['name', 'price', 'weight'], orderBy: { id: 'asc' } },
    ),
  async create(em, args) {
    const sale = em.create(Sale, args.sale);
    await em.flush();
    return { id: sale.id, lines: sale.lines.map(({ id }) => ({ id })) };
  },
};

export function serve(setup) {
  const endpoint = ENDPOINTS[setup.request];
  return serveEndpoint(setup, (orm) => async (args) => JSON.stringify(await endpoint(orm.em, args)));
}
