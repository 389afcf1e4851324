/** Changes to the set of queries within this time open one stream. */
const GATHER_MS = 10;
/** The least time between two streams, unless the first is ready and the queries have changed. */
const SPACING_MS = 1000;
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 30_000;

/** Decides when the next stream is opened. Of several reasons to open one, the earliest wins. */
export class Schedule {
  private next?: { readonly at: number; readonly timer: ReturnType<typeof setTimeout> };
  private openedAt = -Infinity;
  private isOpening = false;
  private hasChanged = false;
  private failures = 0;

  constructor(private readonly open: () => void) {}

  /** A stream gets time to answer before it is replaced, or a run of changes would starve every query. */
  changed(): void {
    this.hasChanged = true;
    this.openIn(Math.max(GATHER_MS, this.isOpening ? this.restOfSpacing() : 0));
  }

  ready(): void {
    this.isOpening = false;
    this.failures = 0;
    if (this.hasChanged) this.changed();
  }

  /** The server ended a stream that was well. */
  ended(): void {
    this.openIn(this.restOfSpacing());
  }

  /** The jitter keeps the clients of a restarted server from coming back together. */
  failed(): void {
    const longest = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LAST_RETRY_MS);
    this.openIn((longest * (1 + Math.random())) / 2);
  }

  reset(): void {
    this.cancel();
    this.isOpening = false;
    this.failures = 0;
  }

  private restOfSpacing(): number {
    return Math.max(0, this.openedAt + SPACING_MS - performance.now());
  }

  private openIn(delay: number): void {
    const at = performance.now() + delay;
    if (this.next && this.next.at <= at) return;
    this.cancel();
    this.next = { at, timer: setTimeout(() => this.openNow(), delay) };
  }

  private openNow(): void {
    this.next = undefined;
    this.openedAt = performance.now();
    this.isOpening = true;
    this.hasChanged = false;
    this.open();
  }

  private cancel(): void {
    clearTimeout(this.next?.timer);
    this.next = undefined;
  }
}
