/** All that the command takes from the process that runs it. */
export interface Terminal {
  readonly cwd: string;
  print(text: string): void;
  warn(text: string): void;
  /** Ends `--watch`, which otherwise runs until the process is stopped. */
  readonly signal?: AbortSignal;
}

export const EXIT = { ok: 0, wrongTexts: 1, failed: 2 } as const;

/** The command could not do its work: a wrong option, or a schema or file that cannot be read. */
export class Failure extends Error {}

export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return (error.cause === undefined ? '' : reasonOf(error.cause)) || error.message;
}
