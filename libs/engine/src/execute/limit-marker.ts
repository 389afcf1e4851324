const MARKED_LIMITS = ['rows', 'resultBytes'] as const;

/** The limits that only the database can see being passed. */
export type MarkedLimit = (typeof MARKED_LIMITS)[number];

/** Text that SQL puts in an error, by a cast that fails, to say that a limit was passed. */
export function limitMarker(limit: MarkedLimit): string {
  return `fatcoach-limit:${limit}`;
}

export function markedLimit(message: string): MarkedLimit | undefined {
  return MARKED_LIMITS.find((limit) => message.includes(limitMarker(limit)));
}
