import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Facts } from './facts.js';
import type { Probe, Question } from './question.js';

export interface Step {
  readonly question: Question<unknown>;
  readonly key: string;
}

/** Runs synchronous work that asks questions, again if need be, until it has run on true answers alone. */
export async function interview<T>(facts: Facts, work: (probe: Probe) => T): Promise<{ value: T; steps: Step[] }> {
  for (;;) {
    const round = new Round(facts);
    let value: T;
    try {
      value = work(round);
    } catch (error) {
      if (await round.finish()) throw error;
      continue;
    }
    if (await round.finish()) return { value, steps: round.steps };
  }
}

class Round implements Probe {
  readonly steps: Step[] = [];
  private readonly answers = new Map<unknown, unknown>();
  private readonly guesses: Promise<boolean>[] = [];

  constructor(private open: Facts | undefined) {}

  get em(): SqlEntityManager {
    return this.facts.em;
  }

  ask<T>(question: Question<T>): T {
    if (this.answers.has(question.id)) return this.answers.get(question.id) as T;
    const found = question.find(this.facts);
    const answer = found instanceof Promise ? (question.guess as T) : found;
    const key = question.key(answer);
    // Facts keep what they have awaited, so the next round gets it at once.
    if (found instanceof Promise) this.guesses.push(found.then((real) => question.key(real) === key));
    this.answers.set(question.id, answer);
    this.steps.push({ question, key });
    return answer;
  }

  /** Says whether every guess was right, and lets go of the request, since a cached closure may keep its probe. */
  async finish(): Promise<boolean> {
    this.open = undefined;
    this.answers.clear();
    return (await Promise.all(this.guesses)).every(Boolean);
  }

  private get facts(): Facts {
    if (!this.open) throw new Error('A question was asked after its compilation had ended.');
    return this.open;
  }
}
