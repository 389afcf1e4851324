const FIRST_MS = 100;
const LAST_MS = 3000;

/** How long to wait after so many earlier failures in a row. The jitter keeps those that failed together apart. */
export function backOffMs(failures: number, lastMs = LAST_MS): number {
  return Math.min(FIRST_MS * 2 ** failures, lastMs) * (0.75 + Math.random() / 4);
}
