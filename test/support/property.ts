/** fast-check's parameters for a repeatable run. `FC_LONG=1` makes it 100 times longer, and `FC_SEED` varies it. */
export function seeded(runs: number): { seed: number; numRuns: number } {
  return { seed: Number(process.env.FC_SEED ?? 20_240_229), numRuns: process.env.FC_LONG ? runs * 100 : runs };
}
