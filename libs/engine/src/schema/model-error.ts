/** Stops the start-up. Each fault names its entity and property, and the way out. */
export class ModelError extends Error {
  override readonly name = 'ModelError';

  constructor(readonly faults: readonly string[]) {
    super(`FatCoach cannot serve these entities:\n${faults.map((fault) => `  - ${fault}`).join('\n')}`);
  }
}

/** Gives up on one property. It becomes a fault only where clients could have used that property. */
export class UnsupportedMapping extends Error {}
