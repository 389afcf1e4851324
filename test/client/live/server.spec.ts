import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { createClient, type Client, type LiveHandlers } from 'fatcoach/client';
import { afterTest, type Json, type TestApp, useApp } from '../../support/index.js';
import { importHook, renderHook } from './react.js';
import { shopSetup } from './shop.js';

const STOCK = 'Product @id == ?id { stock }';
const useLowStock = await importHook('useLowStock');

async function until(holds: () => unknown): Promise<void> {
  const testEnd = new AbortController();
  afterTest(() => testEnd.abort());
  while (!holds()) await sleep(10, undefined, { signal: testEnd.signal });
}

/** Each result, and each error's code. */
function record(start: (handlers: LiveHandlers<unknown>) => () => void): Json[] {
  const heard: Json[] = [];
  afterTest(start({ onResult: (result) => heard.push(result), onError: (error: Json) => heard.push(error.code) }));
  return heard;
}

const followStock = (client: Client, id: number) => record((handlers) => client.live(STOCK, { id }, handlers));
const clientOf = ({ url }: TestApp) => createClient({ url: `${url}/fc` });
const stocks = (heard: Json[]) => heard.map((each) => each.stock ?? each);

describe.each(['express', 'fastify'] as const)('client.live on %s', (platform) => {
  const operations = { total: 'query Product group { stock: sum(stock) }' };
  const app = useApp(shopSetup({ platform, options: { live: true, operations, limits: { liveQueries: 4 } } }));

  it('follows a text, an operation and a built query, beside one that is wrong', async () => {
    const client = clientOf(app);
    const low = client.from('Product').where({ stock: { $lt: 2 } });
    const text = followStock(client, 1);
    const operation = record((handlers) => client.live({ op: 'total' }, {}, handlers));
    const built = record((handlers) => low.select('name').live(handlers));
    const wrong = record((handlers) => client.live('Product { stok }', {}, handlers));
    const allHave = (count: number) => until(() => [text, operation, built].every(({ length }) => length >= count));

    await allHave(1);
    await client.entity('Product').update(1, { stock: 1 });
    await allHave(2);
    expect(stocks(text)).toEqual([2, 1]);
    expect(operation).toEqual([[{ stock: 42 }], [{ stock: 41 }]]);
    expect(built).toEqual([[], [{ '@id': 1, name: 'Kettle' }]]);
    expect(wrong).toEqual(['UNKNOWN_NAME']);
  });

  it('refuses a query past the limit, and goes on with the others', async () => {
    const client = clientOf(app);
    const running = [1, 2, 3, 4].map((id) => followStock(client, id));
    await until(() => running.every(({ length }) => length > 0));
    const extra = followStock(client, 5);
    await until(() => extra.length > 0);
    await client.entity('Product').update(1, { stock: 7 });
    await until(() => running[0]!.length > 1);
    expect([stocks(running[0]!), extra]).toEqual([[2, 7], ['LIMIT_EXCEEDED']]);
  });

  it('gives each result once and in order, over streams that end for their age', async () => {
    const brief = await app.twin({ options: { access: true, live: { maxAgeMs: 1000 } } });
    let streams = 0;
    const heard = followStock(createClient({ url: `${brief.url}/fc`, headers: () => (streams++, {}) }), 1);
    let stock = 2;
    while (streams < 3) await clientOf(brief).entity('Product').update(1, { stock: ++stock });
    await until(() => heard.at(-1)?.stock === stock);
    expect(stocks(heard)).toEqual([...new Set(heard.map((each) => each.stock))].sort((a, b) => a - b));
  });

  it('catches up with a write that was made while its server was down', async () => {
    let server = await app.twin();
    const heard = followStock(createClient({ url: '/fc', fetch: (path, init) => fetch(server.url + path, init) }), 1);
    await until(() => heard.length > 0);
    await server.close();
    await until(() => heard.length > 1);
    await app.update('Product @id == 1 { stock: 9 }');
    server = app;
    await until(() => heard.at(-1)?.stock === 9);
    expect(heard.flatMap((each) => each?.stock ?? [])).toEqual([2, 9]);
  });

  it('reports an app that has live queries off', async () => {
    const errors: Error[] = [];
    const client = clientOf(await app.twin({ options: { access: true } }));
    afterTest(client.live(STOCK, { id: 1 }, { onResult: () => {}, onError: (error) => errors.push(error) }));
    await until(() => errors.length > 0);
    expect(errors).toMatchObject([{ status: 404 }]);
  });

  it("renders a write through the page's hook", async () => {
    const hook = renderHook(useLowStock(clientOf(app)), 5);
    await until(() => hook.values.at(-1).data);
    await app.update('Product @id == 2 { stock: 4 }');
    await until(() => hook.values.at(-1).data.length > 1);
    expect(hook.values.at(-1).data).toMatchObject([{ name: 'Kettle' }, { name: 'Mug', stock: 4 }]);
  });
});
