import { setTimeout as sleep } from 'node:timers/promises';
import type { Deadline } from './deadline.js';
import type { Channel, Lease } from './driver.js';

/** Cancels what runs on a channel if the request is stopped. */
export class Interruption {
  /** Set once the request is stopped. Nothing more may be sent until it is over. */
  pending: Promise<void> | undefined;
  readonly disarm: () => void;

  constructor(channel: Channel, deadline: Deadline) {
    this.disarm = deadline.onStop(() => {
      this.pending = channel.interrupt();
    });
  }

  /** A cancellation is sent on another connection and may arrive late, so its target is never reused. */
  release(lease: Lease): void {
    this.disarm();
    if (!this.pending) return lease.release();
    void this.pending.then(() => {
      lease.channel.discard();
      lease.release();
    });
  }
}

/** A cancellation that arrives before its statement is ignored, so it is sent again after each of these waits. */
const WAITS_MS = [10, 50, 250, 750];

export interface Cancellable {
  isIdle(): boolean;
  /** Asks the server, by another connection, to stop the statement. False if it could not be asked. */
  cancel(): Promise<boolean>;
  hangUp(): void;
}

/** Stops whatever runs on a connection. */
export async function cancelUntilIdle(connection: Cancellable): Promise<void> {
  for (const wait of WAITS_MS) {
    if (connection.isIdle()) return;
    if (!(await connection.cancel())) break;
    await sleep(wait);
  }
  // The server cannot be reached or does not listen. Hanging up at least ends the wait and the transaction.
  if (!connection.isIdle()) connection.hangUp();
}
