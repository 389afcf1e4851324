// Imported, since an app's tests may fake the global one.
import { setImmediate } from 'node:timers/promises';

/**
 * Batches the requests of a busy server by tick. They wait on one promise until the event loop's turn ends, so each
 * stage then runs for all of them in a row, and so do their writes to sockets. That takes less CPU than alternating.
 */
export class TickBatcher {
  private running = 0;
  private turn: Promise<void> | undefined;

  /** Gives a promise only where others are under way, so a lone request never waits. */
  endOfTurn(): Promise<void> | undefined {
    if (this.running > 0) {
      this.turn ??= setImmediate().then(() => {
        this.turn = undefined;
      });
    }
    return this.turn;
  }

  /** Call when a statement is sent. */
  statementStarted(): void {
    this.running++;
  }

  /** Call when its result arrives. The promise waits for the other results of the same tick. */
  statementEnded(): Promise<void> | undefined {
    this.running--;
    return this.endOfTurn();
  }
}
