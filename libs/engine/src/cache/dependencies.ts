import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Inputs } from '#checker';
import { sentValue } from '../request/arguments.js';
import type { Eventually } from '../request/maybe-promise.js';
import type { RuleFunction } from '../request/rules.js';
import type { Facts } from '../request/state.js';

/** Something about a request that decides the shape of its plan: a rule's outcome, whether an argument is null. */
export interface Question<T> {
  /** Questions with the same id are asked once. */
  readonly id: unknown;
  find(facts: Facts): Eventually<T>;
  /** Requests whose answers have the same key share a plan. */
  key(answer: T): string;
  /** Stands in while an answer that takes time is awaited. A wrong guess costs a second compilation. */
  readonly guess?: T;
}

/** The only way in which a compilation learns about its request, so that no plan can hold one caller's values. */
export interface Probe {
  /** For making query builders. Its schema is a question like any other. */
  readonly em: SqlEntityManager;
  ask<T>(question: Question<T>): T;
}

/** Asks a question whose answer is its own key. */
export function askFor<T extends string | boolean>(probe: Probe, find: (facts: Facts) => T): T {
  return probe.ask({ id: find, find, key: String });
}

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

/** For the checker, which may look at inputs that decide the shape of a statement. */
export function inputsOf(probe: Probe, rule?: RuleFunction): Inputs {
  return {
    peek: (input, shapeOf) => probe.ask({ id: {}, find: (facts) => sentValue(facts, input, rule), key: shapeOf }),
  };
}
