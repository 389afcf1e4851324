import { expect } from '@jest/globals';
import { FcService } from 'fatcoach';
import type { TestApp } from '../support/index.js';
import { eventually, listen } from './listen.js';

/**
 * Gives a way to wait until the reader has dealt with all that the writer has committed. Changes are matched in order,
 * so once a second tick of the clock has arrived, the runs for what came before the first have begun.
 */
export async function settler(reader: TestApp, writer = reader): Promise<() => Promise<void>> {
  const clock = await listen(reader, 'Clock @id == 1 { tick }');
  return async () => {
    for (let ticks = 0; ticks < 2; ticks++) {
      const { tick } = await writer.nest
        .get(FcService)
        .trusted.update('Clock @id == 1 { tick: tick + 1 } returning { tick }');
      await eventually(() => expect(clock.last().tick).toBe(tick));
    }
  };
}
