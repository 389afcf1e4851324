import { AsyncResource } from 'node:async_hooks';
import { setImmediate, setTimeout } from 'node:timers';

export interface Task {
  /** Set if its last run kept a connection for long. Tasks with the same value share their statement. */
  readonly slowAs?: unknown;
  /** The time that the slow tasks of its stream have had. */
  readonly owner: { slowMs: number };
  /** Never rejects. Gives nothing if it does not run after all. */
  run(): Promise<void> | undefined;
}

/** The runs that start in one turn of the event loop, and so can share statements. */
const WAVE = 64;
const MAX_RUNNING = 4 * WAVE;
/** Of each wave, so that a stream of changes cannot put the poll off for ever. */
const POLLED_AT_LEAST = 4;
/** The next wave leaves this much time for each ordinary request that came during the last, up to a bound for each run. */
const REST_MS_PER_REQUEST = 1;
const MAX_REST_MS_PER_RUN = 0.5;

/** Starts re-runs in waves: those for a change before those for the poll, and slow statements one at a time. */
export class Scheduler {
  private readonly changed = new Set<Task>();
  private readonly polled = new Set<Task>();
  private readonly slow = new Map<unknown, Set<Task>>();
  private running = 0;
  private isSlowRunning = false;
  private isScheduled = false;
  private requests = 0;

  add(task: Task, reason: 'change' | 'poll'): void {
    if (task.slowAs !== undefined)
      this.slow.set(task.slowAs, (this.slow.get(task.slowAs) ?? new Set<Task>()).add(task));
    else if (reason === 'change') this.changed.add(task);
    else this.polled.add(task);
    if (this.changed.has(task)) this.polled.delete(task);
    this.schedule();
  }

  remove(task: Task): void {
    for (const queue of [this.changed, this.polled, this.slow.get(task.slowAs)]) queue?.delete(task);
  }

  /** Call for each ordinary request. */
  noteRequest(): void {
    this.requests++;
  }

  private schedule(restMs = 0): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    if (restMs >= 1) setTimeout(this.startWave, restMs);
    else setImmediate(this.startWave);
  }

  /** Bound here, so that it keeps no request's context alive. */
  private readonly startWave = AsyncResource.bind((): void => {
    this.isScheduled = false;
    if (!this.isSlowRunning) this.startSlow();
    // A wave waits until it can be whole, since one that is split costs as many statements as it has parts.
    if (this.running + WAVE > MAX_RUNNING) return;
    let started = this.start(this.changed, WAVE - Math.min(POLLED_AT_LEAST, this.polled.size));
    started += this.start(this.polled, WAVE - started);
    const restMs = Math.min(this.requests * REST_MS_PER_REQUEST, started * MAX_REST_MS_PER_RUN);
    this.requests = 0;
    if (started > 0) this.schedule(restMs);
  });

  private start(queue: Set<Task>, most: number): number {
    let started = 0;
    for (const task of queue) {
      if (started === most) break;
      queue.delete(task);
      const run = task.run();
      if (!run) continue;
      started++;
      this.running++;
      void run.then(this.onEnd);
    }
    return started;
  }

  private readonly onEnd = (): void => {
    this.running--;
    if (this.changed.size + this.polled.size > 0) this.schedule();
  };

  /** The stream that has had the least time goes next, so that one with many slow queries holds up no other. */
  private startSlow(): void {
    let next: { key: unknown; tasks: Set<Task>; slowMs: number } | undefined;
    for (const [key, tasks] of this.slow) {
      const [first] = tasks;
      const slowMs = first?.owner.slowMs ?? 0;
      if (!next || slowMs < next.slowMs) next = { key, tasks, slowMs };
    }
    if (!next) return;
    const [together, startedAt] = [[...next.tasks], performance.now()];
    this.slow.delete(next.key);
    this.isSlowRunning = true;
    void Promise.all(together.map((task) => task.run())).then(() => {
      for (const { owner } of together) owner.slowMs += performance.now() - startedAt;
      this.isSlowRunning = false;
      this.schedule();
    });
  }
}
