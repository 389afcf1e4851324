import { describe, expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { useApp } from '../support/index.js';
import { column, count, rows } from './results.js';
import { Buyer, shopSetup, Ware } from './shop.js';

const app = useApp(shopSetup({ options: { access: false } }));
const fc = () => app.nest.get(FcService).trusted;

describe("FcService in the app's transaction", () => {
  it('sees pending changes, and keeps them', async () => {
    await app.orm.em.transactional(async (em) => {
      em.create(Buyer, { name: 'Kaja' } as Buyer);
      const tea = await em.findOneOrFail(Ware, 1);
      tea.stock = 50;
      await fc().run(
        'b = query Buyer @id == 3 { name } create Basket { title: "x", buyer: ?b } update Ware @id == 1 { stock: stock + 1 }',
      );
      tea.blurb = 'later';
    });
    expect(await rows(app, 'select stock, blurb from ware where id = 1')).toEqual([[51, 'later']]);
    expect(await count(app, 'basket where buyer_id = 3')).toBe(1);
  });

  it('does not compare with what the app has loaded', async () => {
    await app.orm.em.transactional(async (em) => {
      await em.findOneOrFail(Ware, 1);
      await em.nativeUpdate(Ware, 1, { stock: 0 });
      await fc().update('Ware @id == 1 { stock: 10 }');
    });
    expect(await column(app, 'select stock from ware where id = 1')).toEqual([10]);
  });

  it('is undone with it', async () => {
    const work = app.orm.em.transactional(async () => {
      await fc().delete('Basket | true |');
      throw new Error('Changed my mind.');
    });
    await expect(work).rejects.toThrow('Changed my mind.');
    expect(await count(app, 'item')).toBe(3);
  });

  it('leaves it usable after a refusal, with none of the refused work', async () => {
    await app.orm.em.transactional(async (em) => {
      em.create(Buyer, { name: 'Kaja' } as Buyer);
      await expect(fc().run('create Label {} create Ware { sku: "tea" }')).rejects.toMatchObject({
        message: expect.stringContaining('sku'),
      });
      await fc().create('Shelf {}');
    });
    expect([await count(app, 'buyer'), await count(app, 'label'), await count(app, 'shelf')]).toEqual([3, 3, 3]);
  });

  it('takes objects of any class, and leaves out what is undefined', async () => {
    class Patch {
      blurb = 'from a class';
      stock = undefined;
    }
    await fc().update('Ware @id == 1 ?patch', { patch: new Patch() });
    expect(await rows(app, 'select stock, blurb from ware where id = 1')).toEqual([[10, 'from a class']]);
  });
});
