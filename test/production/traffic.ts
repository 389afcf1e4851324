import { until } from '../support/activity.js';
import type { ErrorBody, Requests } from '../support/index.js';

const REQUESTS = [
  ['query', 'Account @id == 1 { name, entries { amount } }'],
  ['run', 'query Account @id == 1 { name } query Account @id == 2 { balance }'],
  ['create', 'Account { name: "New", entries: [{ amount: 1 }, { amount: -1 }] }'],
] as const;

/** Clients that read and write without pause. */
export class Traffic {
  /** `ok`, or an error code, for every answer so far. */
  readonly outcomes: string[] = [];
  created = 0;
  private running = true;
  private readonly clients: Promise<void>[];

  constructor(private readonly app: Requests) {
    this.clients = [...REQUESTS, ...REQUESTS].map(([route, code]) => this.repeat(route, code));
  }

  /** Waits until the next so many answers in a row have this outcome. */
  untilSteady(outcome: string, count = 30): Promise<void> {
    const enough = this.outcomes.length + count;
    return until(() => this.outcomes.length >= enough && this.outcomes.slice(-count).every((seen) => seen === outcome));
  }

  async stop(): Promise<void> {
    this.running = false;
    await Promise.all(this.clients);
  }

  private async repeat(route: string, code: string): Promise<void> {
    while (this.running) {
      const { ok, status, body } = await this.app.post(route, { code });
      this.outcomes.push(ok ? 'ok' : ((body as Partial<ErrorBody>).errorCode ?? String(status)));
      if (ok && route === 'create') this.created++;
    }
  }
}
