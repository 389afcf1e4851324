let pending: (() => unknown)[] | undefined;

/** Runs `cleanUp` when the running test ends, the latest first. Outside a test it does nothing. */
export function afterTest(cleanUp: () => unknown): void {
  pending?.push(cleanUp);
}

export function beginTest(): void {
  pending = [];
}

export async function endTest(): Promise<void> {
  const cleanUps = pending ?? [];
  pending = undefined;
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}
