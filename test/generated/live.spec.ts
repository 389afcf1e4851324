import { expect, it } from '@jest/globals';
import { follow } from '../live/history.js';
import { Queries } from './queries.js';
import { randomWorld } from './rows.js';
import { load } from './storage.js';
import { forModels } from './with-model.js';
import { Writes } from './writes.js';

it('on generated models, live queries have the ordinary answer after each write', async () => {
  let updates = 0;
  await forModels(
    3,
    true,
    async (served, dice) => {
      const { model, app } = served;
      await load(served, randomWorld(dice, model));
      const [queries, writes] = [new Queries(dice, model), new Writes(dice, model)];
      const history = await follow(
        app,
        dice.some(16, 16, () => ({ code: queries.anchored() })),
      );
      for (let step = 0; step < 30; step++) {
        const write = writes.write();
        if ((await app.post('run', write)).status !== 200) continue;
        await history.record();
        await history.expectCurrent(write);
      }
      history.expectOnlyRecorded();
      updates += history.updates;
    },
    { live: true },
  );
  expect(updates).toBeGreaterThan(0);
});
