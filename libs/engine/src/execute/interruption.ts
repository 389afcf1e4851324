import type { Deadline } from './deadline.js';
import type { Channel, Lease } from './driver.js';

/** Cancels what runs on a channel if the request is stopped. */
export class Interruption {
  /** Set once the request is stopped. Nothing more may be sent until it is over. */
  underWay: Promise<void> | undefined;
  readonly disarm: () => void;

  constructor(channel: Channel, deadline: Deadline) {
    this.disarm = deadline.onStop(() => {
      this.underWay = channel.interrupt();
    });
  }

  /** A cancellation travels by another connection and may be late, so no other request gets the one it aims at. */
  release(lease: Lease): void {
    this.disarm();
    if (!this.underWay) return lease.release();
    void this.underWay.then(() => {
      lease.channel.discard();
      lease.release();
    });
  }
}
