import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { DEMO, withPeople } from './demo-app.js';

const demo = withPeople(useApp({ ...DEMO, resetEach: true }));

const log = () =>
  demo.admin.query('AuditEntry sort @id { userId, action, entity, rowId, oldValues, newValues, links }');

describe('the audit log', () => {
  it('has what changed and who did it, inside an operation too', async () => {
    await demo.admin.update('User @id == 2 { name: "Kim", roles: @add 3 }');
    await demo.customer.op('checkout', { order: 1 });
    const [user, order, product] = await log();
    expect(user).toMatchObject({
      userId: 1,
      action: 'update',
      entity: 'User',
      rowId: '2',
      oldValues: { name: 'Customer' },
      newValues: { name: 'Kim' },
      links: { roles: { added: [3], removed: [] } },
    });
    expect(order).toMatchObject({ userId: 2, entity: 'Order', rowId: '1', newValues: { status: 'placed' } });
    expect(product).toMatchObject({ userId: 2, entity: 'Product', oldValues: { stock: 20 }, newValues: { stock: 19 } });
  });

  it('has nothing of a refused request or a dry run', async () => {
    const rename = 'update User @id == 2 { name: "Kim" }';
    await demo.customer.fails.run(`${rename} update Product @id == 1 { price: 0 }`);
    expect((await demo.customer.post('dry-run', { code: rename })).status).toBe(200);
    expect(await log()).toEqual([]);
  });

  it("leaves out a deleted user's password", async () => {
    await demo.sql(`update "user" set password_hash = 'secret' where id = 30`);
    await demo.admin.delete('User @id == 30');
    const entries = await log();
    expect(entries).toMatchObject([{ action: 'delete', oldValues: { name: 'Shopper 30' }, newValues: null }]);
    expect(JSON.stringify(entries)).not.toContain('secret');
  });

  it('is read by the administrator alone, and edited by nobody', async () => {
    await demo.customer.update('User @id == 2 { name: "Kim" }');
    expect(await demo.customer.fails.query('AuditEntry { entity }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await demo.admin.fails.delete('AuditEntry | true |')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });
});
