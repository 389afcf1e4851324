// Imported, since an app's tests may fake the global one.
import { setImmediate } from 'node:timers/promises';

/**
 * Makes the requests of a busy server go in step. They wait on one promise until the event loop's turn ends, so each
 * stage then runs for all of them in a row, and so do their writes to sockets. That takes less CPU than alternating.
 */
export class Convoy {
  private running = 0;
  private endOfTurn: Promise<void> | undefined;

  /** Gives a promise only where others are under way, so a lone request never waits. */
  gather(): Promise<void> | undefined {
    if (this.running > 0) {
      this.endOfTurn ??= setImmediate().then(() => {
        this.endOfTurn = undefined;
      });
    }
    return this.endOfTurn;
  }

  /** A statement is being sent. */
  join(): void {
    this.running++;
  }

  /** Its answer has come, and may wait for those that come in the same turn. */
  leave(): Promise<void> | undefined {
    this.running--;
    return this.gather();
  }
}
