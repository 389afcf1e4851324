import { expect, it } from '@jest/globals';
import { auditWrite } from './audit-write.js';
import { randomWorld } from './rows.js';
import { load } from './storage.js';
import { twinOf } from './twin.js';
import { View } from './view.js';
import { forModels } from './with-model.js';
import { Writes } from './writes.js';

it('on generated models, a write changes only what the rules allow, and its answer tells nothing that is hidden', async () => {
  let changes = 0;
  await forModels(4, true, async (served, dice) => {
    const { model, app } = served;
    const world = randomWorld(dice, model);
    const generator = new Writes(dice, model);
    const writes = Array.from({ length: 20 }, () => generator.write());
    const answers = [];
    for (const each of [world, twinOf(dice, model, world)]) {
      await load(served, each);
      for (const write of writes) {
        const { status, body } = await app.post('run', write);
        const { changed, faults } = await auditWrite(served, new View(model, each));
        expect({ write, faults, failed: status >= 500, partial: changed && status !== 200 }).toEqual({
          write,
          faults: [],
          failed: false,
          partial: false,
        });
        // A generated key tells how many rows there have been.
        answers.push({ write, status, body: status === 200 && write.code.startsWith('create') ? undefined : body });
        if (changed) await load(served, each);
        changes += Number(changed);
      }
    }
    for (const index of writes.keys()) {
      const pair = [answers[index]!, answers[writes.length + index]!];
      // Rules cannot hide that a row is still linked to.
      if (!pair.some(({ body }) => body?.message?.includes('still linked to'))) expect(pair[1]).toEqual(pair[0]);
    }
  });
  expect(changes).toBeGreaterThan(0);
});
