import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded, useApp } from '../../support/index.js';
import { shopSetup } from '../shop.js';
import { LOGIC } from './logic.js';
import { ShopCopy, storedRows } from './shop-copy.js';
import { normalised, Refusal, settle, type ErrorCode, type ShopState } from './shop-model.js';
import { storedShop } from './stored-shop.js';
import { script, type Write } from './writes.js';

const app = useApp(shopSetup({ options: { marks: LOGIC }, providers: [ShopCopy] }));

/** The model's state after the script, or its refusal. */
function predict(before: ShopState, writes: readonly Write[]): ShopState | Refusal {
  const shop = structuredClone(before);
  try {
    for (const write of writes) {
      const faults: ErrorCode[] = [];
      write.apply(shop, faults);
      settle(shop, faults);
    }
    return normalised(shop);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

it('agrees with a model after each of many random scripts, valid or not, and with a copy made from what listeners hear', async () => {
  const outcomes = new Set<string>();
  const copy = app.nest.get(ShopCopy);
  let replayed = 0;
  const property = fc.asyncProperty(fc.array(script, { minLength: 6, maxLength: 12 }), async (scripts) => {
    await app.reset();
    let stored = await storedShop(app);
    copy.rows = await storedRows(app);
    for (const writes of scripts) {
      const code = writes.map((write) => write.code(stored.ids)).join('\n');
      const expected = predict(stored.state, writes);
      const { body } = await app.post('run', { code });
      const outcome: string = body.errorCode ?? (body.result ? 'done' : JSON.stringify(body));
      const [allowed, state] = expected instanceof Refusal ? [expected.codes, stored.state] : [['done'], expected];

      stored = await storedShop(app);
      outcomes.add(outcome).add(/too full|too many baskets/.exec(body.message)?.[0] ?? outcome);
      expect({ code, allowed }).toEqual({ code, allowed: expect.arrayContaining([outcome]) });
      expect({ code, state: stored.state, orphans: stored.orphans }).toEqual({ code, state, orphans: 0 });
      replayed += copy.replay();
      expect({ code, rows: copy.rows }).toEqual({ code, rows: await storedRows(app) });
    }
  });
  // The failed expectation shows the script, which says more than the closures of a counterexample.
  const { errorInstance } = await fc.check(property, { ...seeded(25), endOnFailure: true });
  if (errorInstance) throw errorInstance;
  expect([...outcomes].sort()).toEqual([
    'CONFLICT',
    'FORBIDDEN',
    'INVALID_VALUE',
    'NOT_FOUND',
    'done',
    'too full',
    'too many baskets',
  ]);
  expect(replayed).toBeGreaterThan(100);
});
