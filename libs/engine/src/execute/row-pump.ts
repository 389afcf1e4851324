import type { ConsumeRows } from './driver.js';

/** About the characters in one chunk of rows. */
export const CHUNK_SIZE = 64 * 1024;

export interface RowListener {
  readonly row: (text: string | null) => void;
  readonly end: (error?: Error) => void;
}

/** A running statement whose rows arrive by themselves. */
export interface RowFlow {
  pause(): void;
  resume(): void;
}

/**
 * Hands the rows to `consume` in chunks, and pauses the connection while a full chunk waits. If `consume` fails, the
 * remaining rows are dropped until the statement has ended, so whoever fails must have it cancelled.
 */
export async function pumpRows(
  flow: RowFlow,
  start: (listener: RowListener) => void,
  consume: ConsumeRows,
): Promise<void> {
  let rows: (string | null)[] = [];
  let size = 0;
  let isDropping = false;
  let outcome: { readonly error?: Error } | undefined;
  let wake = (): void => undefined;
  const woken = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  start({
    row(text) {
      if (isDropping) return;
      rows.push(text);
      if ((size += (text?.length ?? 0) + 1) < CHUNK_SIZE) return;
      flow.pause();
      wake();
    },
    end(error) {
      outcome ??= { error };
      wake();
    },
  });

  try {
    for (let isLast = false; !isLast;) {
      if (size < CHUNK_SIZE && !outcome) await woken();
      if (outcome?.error) throw outcome.error;
      const chunk = rows;
      [rows, size, isLast] = [[], 0, outcome !== undefined];
      flow.resume();
      if (chunk.length > 0) await consume(chunk);
    }
  } finally {
    isDropping = true;
    flow.resume();
    if (!outcome) await woken();
  }
}
