import { ZenStackClient } from '@zenstackhq/orm';
import { PostgresDialect } from '@zenstackhq/orm/dialects/postgres';
import { PolicyPlugin } from '@zenstackhq/plugin-policy';
import pg from 'pg';
import { serveEndpoint } from '../app/app.js';
import { POOL } from '../app/pool.js';
import { schema } from '../dist/schema.ts';

const byId = { id: 'asc' };

const ENDPOINTS = {
  tree: (db, { id }) =>
    db.customer.findUnique({
      where: { id },
      select: {
        id: true,
        name: true,
        sales: {
          orderBy: byId,
          select: {
            id: true,
            status: true,
            total: true,
            lines: { orderBy: byId, select: { id: true, quantity: true, price: true } },
          },
        },
      },
    }),
  async page(db, { below }) {
    const sales = await db.sale.findMany({
      where: { total: { lt: below } },
      orderBy: [{ total: 'desc' }, byId],
      take: 20,
      select: {
        id: true,
        total: true,
        units: true,
        customer: { select: { id: true, name: true } },
        _count: { select: { lines: true } },
      },
    });
    return sales.map(({ _count, ...sale }) => ({ ...sale, lineCount: _count.lines }));
  },
};

const units = (eb, { modelAlias }) =>
  eb
    .selectFrom('Line')
    .whereRef('Line.saleId', '=', `${modelAlias}.id`)
    .select(({ fn }) => fn.sum('Line.quantity').as('units'));

export function serve(setup) {
  const pool = new pg.Pool({ ...POOL, connectionString: setup.url });
  const options = { dialect: new PostgresDialect({ pool }), computedFields: { sale: { units } } };
  const db = new ZenStackClient(schema, options).$use(new PolicyPlugin());
  const endpoint = ENDPOINTS[setup.request];
  return serveEndpoint(
    setup,
    () => async (args) => JSON.stringify(await endpoint(db.$setAuth({ id: 1, region: args.region }), args)),
  );
}
