import { describe, expect, it } from '@jest/globals';
import { IdempotencyRecord } from 'fatcoach';
import { useApp, type Requests } from '../support/index.js';
import { codeOf, column, count } from './results.js';
import { entities, shopSetup } from './shop.js';

const app = useApp(shopSetup({ entities: [...entities, IdempotencyRecord], options: { idempotency: {} } }));
const keyed = (key: string, requests: Requests = app): Requests => requests.withHeaders({ 'Idempotency-Key': key });
const RESTOCK = 'Ware @id == 1 { stock: stock + ?n } returning { stock, blurb: ?note }';
const args = { n: 1, note: "it's \\ ?" };
const stock = async () => (await column(app, 'select stock from ware where id = 1'))[0];

describe('an Idempotency-Key', () => {
  it('makes a retry give the first answer and do nothing', async () => {
    const first = await keyed('k?1').update(RESTOCK, args);
    await app.update(RESTOCK, args);
    expect(await keyed('k?1').update(RESTOCK, args)).toEqual(first);
    expect([first, await stock()]).toEqual([{ '@id': 1, stock: 11, blurb: args.note }, 12]);
  });

  it('takes effect once when copies race on two instances', async () => {
    const twin = await app.twin();
    const copies = Array.from({ length: 8 }, (_, index) => keyed('race', index % 2 ? twin : app).update(RESTOCK, args));
    const answers = await Promise.all(copies);
    expect([answers.map((answer) => answer.stock), await stock()]).toEqual([Array(8).fill(11), 11]);
  });

  it('is refused with a code while its table is missing', async () => {
    await app.sql('alter table fc_idempotency rename to fc_elsewhere');
    const refusal = await keyed('k').fails.update(RESTOCK, args);
    await app.sql('alter table fc_elsewhere rename to fc_idempotency');
    expect([refusal.errorCode, await stock()]).toEqual(['UNAVAILABLE', 10]);
  });

  it('cannot be used for another request', async () => {
    await keyed('k').update(RESTOCK, args);
    expect(await codeOf(keyed('k').fails.update(RESTOCK, { ...args, n: 2 }))).toBe('CONFLICT');
    expect(await stock()).toBe(11);
  });

  it('belongs to one caller', async () => {
    for (const user of [1, 2, 1]) await keyed('k', app.as({ user })).update(RESTOCK, args);
    expect(await stock()).toBe(12);
  });

  it('belongs to whom the option says', async () => {
    const twin = await app.twin({ options: { access: true, idempotency: { caller: ({ user }) => user } } });
    for (const issued of [1, 2]) await keyed('k', twin.as({ user: 1, issued })).update(RESTOCK, args);
    expect(await stock()).toBe(11);
  });

  it('is not spent by a request that fails', async () => {
    await keyed('k').fails.update(RESTOCK, { ...args, n: -99 });
    expect(await count(app, 'fc_idempotency')).toBe(0);
    expect(await keyed('k').update(RESTOCK, args)).toMatchObject({ stock: 11 });
  });

  it('expires, and expired answers are cleared away', async () => {
    for (const key of ['k', 'other']) await keyed(key).update(RESTOCK, args);
    await app.em().nativeUpdate(IdempotencyRecord, {}, { expiresAt: new Date(Date.now() - 1000) });
    const twin = await app.twin({ options: { access: true, idempotency: {} } });
    await keyed('k', twin).update(RESTOCK, args);
    expect([await stock(), await count(app, 'fc_idempotency')]).toEqual([13, 1]);
  });

  it('is not replayed from a format that is not known', async () => {
    await keyed('k').update(RESTOCK, args);
    await app.sql('update fc_idempotency set format = 3');
    expect([await codeOf(keyed('k').fails.update(RESTOCK, args)), await stock()]).toEqual(['CONFLICT', 11]);
  });

  it('has a bounded length', async () => {
    expect(await codeOf(keyed('k'.repeat(256)).fails.update(RESTOCK, args))).toBe('BAD_REQUEST');
  });
});
