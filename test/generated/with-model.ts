import fc from 'fast-check';
import { seeded } from '../support/index.js';
import { Dice } from '../world/dice.js';
import { serveModel, type Served } from './mapping.js';
import { describeModel, randomModel, type ModelSpec } from './model.js';

const ROLLS = 20_000;

/** Runs the check on random models. A failure names the model and its seed, which `FC_MODEL` runs alone.
 * `FC_MODELS` sets their number. */
export async function forModels(
  runs: number,
  ruled: boolean,
  check: (served: Served, dice: Dice) => Promise<void>,
  fixed: Partial<ModelSpec> = {},
): Promise<void> {
  const { FC_MODEL: only } = process.env;
  for (const seed of only
    ? [Number(only)]
    : fc.sample(fc.noBias(fc.nat()), seeded(Number(process.env.FC_MODELS ?? runs)))) {
    const dice = new Dice(fc.sample(fc.noBias(fc.nat(5039)), { seed, numRuns: ROLLS }));
    const model = { ...randomModel(dice, ruled), ...fixed };
    let served: Served | undefined;
    try {
      served = await serveModel(model);
      await check(served, dice);
    } catch (error) {
      (error as Error).message += `\nFC_MODEL=${seed} ${describeModel(model)}`;
      throw error;
    } finally {
      await served?.app.close();
    }
  }
}
