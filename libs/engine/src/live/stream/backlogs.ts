import { clearTimeout, setTimeout } from 'node:timers';
import type { LiveConnection } from './events.js';

/** What may wait in this process for clients that are behind. */
const MAX_BYTES = 64 * 1024 * 1024;
/** A client gets this long to take a large result, however short memory is. */
const GRACE_MS = 1000;

interface Held {
  readonly connection: LiveConnection;
  close(): void;
}

/** Counts the bytes that clients have yet to take. Past a bound, it ends the streams that have been behind the longest. */
export class Backlogs {
  /** In the order in which they fell behind. */
  private readonly behind = new Map<Held, { bytes: number; readonly since: number }>();
  private bytes = 0;
  private timer?: NodeJS.Timeout;

  update(stream: Held): void {
    const { backlog } = stream.connection;
    if (backlog === 0) return this.remove(stream);
    const known = this.behind.get(stream) ?? { bytes: 0, since: performance.now() };
    this.bytes += backlog - known.bytes;
    known.bytes = backlog;
    this.behind.set(stream, known);
    this.shed();
  }

  remove(stream: Held): void {
    this.bytes -= this.behind.get(stream)?.bytes ?? 0;
    this.behind.delete(stream);
  }

  private shed(): void {
    clearTimeout(this.timer);
    for (const [stream, { since }] of this.behind) {
      if (this.bytes <= MAX_BYTES) return;
      const leftMs = since + GRACE_MS - performance.now();
      if (leftMs > 0) return void (this.timer = setTimeout(() => this.shed(), leftMs).unref());
      stream.close();
    }
  }
}
