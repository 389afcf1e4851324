// Imported, since an app's tests may fake the global timers.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { getHeapStatistics } from 'node:v8';
import type { Limits, TimeLimit } from '#language';
import { DataMemory } from './data-memory.js';
import { Deadline, LONGEST_TIMER_MS } from './deadline.js';
import { busy } from './errors.js';
import { Semaphore } from './semaphore.js';
import type { Cancellation, Delivery } from './session.js';

const HEAP = getHeapStatistics().heap_size_limit;

/*
 * What the requests of the whole process may hold. A request takes them in this order, with its connection before the
 * last, so none waits for one that waits for it.
 */
const REQUESTS = new Semaphore(HEAP / 16, 'memory');
const PLANS = new Semaphore(HEAP / 16, 'memory');
const DATA = new DataMemory(HEAP / 8);

/** Requests that have yet to be admitted hold their bodies. Past this, more are refused at once. */
const MAX_QUEUED = HEAP / 8;
let queued = 0;

/** The bytes of heap that a request takes, and each character of its text and arguments once that is parsed. */
const REQUEST_BYTES = 16_384;
const BYTES_PER_INPUT = 30;
/** A result as text, parsed, and as text again. */
const BYTES_PER_RESULT = 6;

/** Less than this is covered by the admission, so that ordinary requests never queue behind large ones. */
const NEGLIGIBLE = 512 * 1024;

/** The time, memory and connections that one request may use. */
export class RequestBudget {
  readonly deadline: Deadline;
  /** Set once it is past the point where it waits for a connection. */
  inSession = false;
  /** How long its reads have taken, without any wait for a connection. */
  statementMs = 0;
  private readonly taken = new Map<Semaphore, number>();
  private holdsData = false;
  private resultBytes = 0;

  /**
   * A `nested` request is made by one that is running, which could never end while the other waits for it.
   * One that is `partOf` another has no time or memory of its own.
   */
  constructor(
    readonly limits: Limits,
    cancellation?: Cancellation,
    private readonly nested = false,
    private readonly partOf?: RequestBudget,
    timeLimit: TimeLimit = 'timeoutMs',
  ) {
    this.deadline = partOf?.deadline ?? new Deadline(limits[timeLimit], cancellation, timeLimit);
  }

  /** Comes before anything is parsed. Each of these methods gives a promise only when there is a wait. */
  admit(inputSize: number): Promise<void> | undefined {
    const bytes = REQUEST_BYTES + inputSize * BYTES_PER_INPUT;
    const turn = this.take(REQUESTS, bytes);
    if (!turn) return undefined;
    const weight = Math.min(bytes, MAX_QUEUED / 2);
    if (queued + weight > MAX_QUEUED) this.deadline.stop(busy('memory'));
    queued += weight;
    return turn.finally(() => (queued -= weight));
  }

  /** Comes before a statement is compiled. */
  holdPlan(bytes: number): Promise<void> | undefined {
    if (bytes < NEGLIGIBLE) return undefined;
    const turn = this.inSession ? this.holdData(bytes) : this.growPlans(bytes);
    // A compilation cannot be stopped, so the event loop gets a turn between two, and the clock is read before each.
    return Promise.resolve(turn)
      .then(nextTurn)
      .then(() => this.deadline.check());
  }

  holdData(bytes: number): Promise<void> | undefined {
    if (this.partOf) return this.partOf.holdData(bytes);
    if (bytes < NEGLIGIBLE || this.nested) return undefined;
    this.deadline.check();
    this.holdsData = true;
    return DATA.hold(this, bytes, this.deadline);
  }

  /** For a text that the database has sent. */
  holdResult(length: number): Promise<void> | undefined {
    this.resultBytes += length;
    return this.holdData(length * BYTES_PER_RESULT);
  }

  /** For a request that is done with all that it has read so far. */
  releaseData(): void {
    if (this.holdsData) DATA.release(this);
    this.holdsData = false;
  }

  /** With a delivery, the result stays counted until its client has taken it. */
  end(delivery?: Delivery): void {
    if (this.partOf) return;
    this.deadline.end();
    for (const [semaphore, amount] of this.taken) semaphore.release(amount);
    this.taken.clear();
    if (!this.holdsData) return;
    if (delivery) this.holdUntilDelivered(delivery);
    else DATA.release(this);
  }

  /** It waits with none of that memory, since two that each held some could wait for one another. */
  private growPlans(bytes: number): Promise<void> | undefined {
    const held = this.taken.get(PLANS) ?? 0;
    if (shareOf(PLANS, bytes) <= held) return undefined;
    if (this.taken.delete(PLANS)) PLANS.release(held);
    return this.take(PLANS, bytes);
  }

  private holdUntilDelivered(delivery: Delivery): void {
    let isOver = false;
    const overdue = setTimeout(
      () => DATA.allowEviction(this, () => delivery.abort()),
      Math.min(this.limits.timeoutMs, LONGEST_TIMER_MS),
    );
    delivery.onEnd(() => {
      isOver = true;
      clearTimeout(overdue);
      DATA.release(this);
    });
    // Once it is written, only its bytes are left.
    setImmediate(
      () => isOver || !delivery.isWritten || DATA.release(this, Math.min(this.resultBytes, this.limits.resultBytes)),
    );
  }

  private take(semaphore: Semaphore, bytes: number): Promise<void> | undefined {
    if (this.nested) return undefined;
    const amount = shareOf(semaphore, bytes);
    const taken = (): undefined => void this.taken.set(semaphore, amount);
    return semaphore.acquire(this.deadline, amount)?.then(taken) ?? taken();
  }
}

/** No request takes more than half, or it would have to wait for all others to end. */
function shareOf({ capacity }: Semaphore, bytes: number): number {
  return Math.floor(Math.min(bytes, capacity / 2));
}

let lastTurn: Promise<void> = Promise.resolve();

function nextTurn(): Promise<void> {
  return (lastTurn = lastTurn.then(() => new Promise((resolve) => setImmediate(resolve))));
}
