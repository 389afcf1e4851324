import { randomUUID } from 'node:crypto';
import { clearTimeout, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { LiveBus } from '../../execute/bus.js';
import { Changes } from '../changes/changes.js';
import { backOffMs } from '../back-off.js';
import { Gatherer } from '../changes/gatherer.js';
import { decodeMessage, encodeMessage } from './message.js';

/** After its last message an instance repeats its count, ever more rarely, so that the others notice a loss. */
const FIRST_REMINDER_MS = 1000;
const LAST_REMINDER_MS = 64_000;
const PATIENCE_MS = 5000;

/** Publishes this instance's changes, and passes on those of the others. Where it may have missed any, it reports all. */
export class Relay {
  private readonly sender = randomUUID();
  private readonly counts = new LRUCache<string, number>({ max: 1000 });
  private readonly outbox = new Gatherer((changes) => this.publish(changes));
  private readonly stopping = new AbortController();
  private count = 0;
  private failures = 0;
  private reminder?: NodeJS.Timeout;
  private unsubscribe?: unknown;

  constructor(
    private readonly bus: LiveBus,
    private readonly onChanges: (changes: Changes) => void,
    private readonly warn: (message: string) => void,
  ) {}

  /** Settles after the first try, and goes on trying if that fails. */
  async start(failures = 0): Promise<void> {
    const onGap = (): void => this.onChanges(Changes.everything());
    try {
      this.unsubscribe = await this.bus.subscribe((text) => this.receive(String(text)), onGap);
      if (this.stopping.signal.aborted) await this.leave();
      else if (failures > 0) onGap();
    } catch (error) {
      if (failures === 0) this.warn(`Live queries cannot receive changes from other instances yet: ${String(error)}`);
      void this.pause(backOffMs(failures)).then((goesOn) => (goesOn ? this.start(failures + 1) : undefined));
    }
  }

  send(changes: Changes): void {
    this.outbox.add(changes);
  }

  /** Publishes what is left first, since a job may end right after its last write. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.outbox.flush();
    clearTimeout(this.reminder);
    await this.leave();
  }

  private async publish(changes: Changes): Promise<void> {
    clearTimeout(this.reminder);
    try {
      await this.tell(changes, this.count + 1);
      this.count++;
      this.failures = 0;
      this.remindIn(FIRST_REMINDER_MS);
    } catch (error) {
      if (this.failures === 0) this.warn(`Live queries cannot reach the other instances: ${String(error)}`);
      if (await this.pause(backOffMs(this.failures++))) this.outbox.add(changes);
    }
  }

  /** A client may hold a message back for as long as it is disconnected. */
  private tell(changes: Changes, count: number): Promise<unknown> {
    const message = encodeMessage({ sender: this.sender, count, changes });
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('The bus does not answer.')), PATIENCE_MS);
      (async () => this.bus.publish(message))()
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }

  private remindIn(delayMs: number): void {
    if (delayMs > LAST_REMINDER_MS || this.stopping.signal.aborted) return;
    this.reminder = setTimeout(() => {
      this.tell(new Changes(), this.count).catch(() => undefined);
      this.remindIn(delayMs * 2);
    }, delayMs).unref();
  }

  private receive(text: string): void {
    const message = decodeMessage(text);
    if (!message) return this.onChanges(Changes.everything());
    const { sender, count, changes } = message;
    if (sender === this.sender) return;
    const heard = this.counts.get(sender) ?? 0;
    this.counts.set(sender, Math.max(heard, count));
    if (count > heard + (changes.isEmpty ? 0 : 1)) this.onChanges(Changes.everything());
    else if (!changes.isEmpty) this.onChanges(changes);
  }

  /** False if the relay is stopped meanwhile. */
  private pause(ms: number): Promise<boolean> {
    return sleep(ms, true, { ref: false, signal: this.stopping.signal }).catch(() => false);
  }

  private async leave(): Promise<void> {
    const { unsubscribe } = this;
    this.unsubscribe = undefined;
    if (typeof unsubscribe === 'function') await Promise.allSettled([(async () => unsubscribe())()]);
  }
}
