import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { emptyTables } from '../support/empty-tables.js';
import { startApp, type AppSetup, type ErrorBody, type TestApp } from '../support/index.js';
import { entities } from './shop.js';

/** The app of one file, with its tables emptied and filled by `seed` before each test. */
export function useApp(setup: AppSetup, seed = 'select 1'): TestApp {
  const app = {} as TestApp;
  beforeAll(async () => {
    Object.assign(app, await startApp(setup));
  });
  beforeEach(() => reset(app, seed));
  afterAll(() => app.close());
  return app;
}

export async function reset(app: TestApp, seed: string): Promise<void> {
  await emptyTables(app);
  await app.sql(seed);
  app.takeSql();
}

export const SHOP_ROWS = `
  insert into buyer (name) values ('Ines'), ('Joris');
  insert into card (buyer_id, holder) values (1, 'I. Vale');
  insert into locker (tenant_id) values (1), (null);
  insert into shelf values (default), (default);
  insert into label values (default), (default), (default);
  insert into ware (sku, price, stock, shelf_id) values ('tea', 4, 10, 1), ('jam', 2.5, 5, 1), ('oil', 9, 0, null);
  insert into ware_labels (ware_id, label_id) values (1, 1), (1, 2);
  insert into wrap (paper) values ('brown');
  insert into basket (title, buyer_id, wrap_id) values ('weekly', 1, 1), ('party', 2, null);
  insert into item (basket_id, place, amount, ware_id) values (1, 1, 2, 1), (1, 2, 1, 2), (2, 1, 6, 2);
  insert into remark (item_id, words) values (1, 'loose leaf'), (3, 'small jars');`;

export function useShop(changes: Partial<AppSetup> = {}): TestApp {
  return useApp({ entities, ...changes, options: { access: true, ...changes.options } }, SHOP_ROWS);
}

/** The first column of each row. */
export async function column(app: Pick<TestApp, 'sql'>, sql: string): Promise<unknown[]> {
  return (await app.sql(sql)).map((row) => Object.values(row)[0]);
}

/** Each row as a list of its values. */
export async function rows(app: Pick<TestApp, 'sql'>, sql: string): Promise<unknown[][]> {
  return (await app.sql(sql)).map((row) => Object.values(row));
}

export async function count(app: Pick<TestApp, 'sql'>, from: string): Promise<number> {
  return Number((await column(app, `select count(*) from ${from}`))[0]);
}

export async function codeOf(refusal: Promise<ErrorBody>): Promise<string> {
  return (await refusal).errorCode;
}

/** The sorted paths of an `INVALID_VALUE`; any other refusal as it is, for the failed test to show. */
export async function faultsOf(refusal: Promise<ErrorBody>): Promise<unknown> {
  const body = await refusal;
  return body.errorCode === 'INVALID_VALUE' ? body.issues?.map(({ path }) => path).sort() : body;
}
