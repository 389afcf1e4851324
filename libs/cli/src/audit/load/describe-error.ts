/** The message, and the place in the app's own code that threw it, if there is one. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const frames = error.stack?.split('\n').filter((line) => /^\s+at .*:\d+\)?$/.test(line)) ?? [];
  const own = frames.find((frame) => !/node_modules|\bnode:/.test(frame));
  // The lines of a source that was compiled in memory are not those of its file.
  return own ? `${error.message}\n${own.replace(/(\.[cm]?tsx?):\d+:\d+/, '$1')}` : error.message;
}
