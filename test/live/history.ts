import { expect } from '@jest/globals';
import type { Json, TestApp } from '../support/index.js';
import { eventually, listen } from './listen.js';

/** A stream, and the answers that its caller got for the same queries in the ordinary way. */
export interface History {
  /** Call after each commit. */
  record(): Promise<void>;
  /** Waits until each query has the answer that was recorded last. */
  expectCurrent(note?: unknown): Promise<void>;
  /** All that was sent is among the recorded answers, in their order: nothing hidden, uncommitted or older. */
  expectOnlyRecorded(): void;
  /** How many answers were sent after the first of each query. */
  readonly updates: number;
}

const answerIn = ({ result, errorCode }: Json): string => JSON.stringify(errorCode ? { errorCode } : { result });

export async function follow(app: TestApp, queries: readonly object[], context: object = {}): Promise<History> {
  const recorded = queries.map((): string[] => []);
  const record = async () => {
    const answers = await Promise.all(queries.map((query) => app.as(context).post('query', query)));
    for (const [index, { body }] of answers.entries()) recorded[index]!.push(answerIn(body));
  };
  await record();
  const stream = await listen(app, { ...queries } as Json, context);
  const sent = (index: number) =>
    stream.events.filter(({ data }) => data.key === String(index)).map(({ data }) => answerIn(data));

  return {
    record,
    expectCurrent: (note) =>
      eventually(() => {
        for (const [index, query] of queries.entries())
          expect([note, query, sent(index).at(-1)]).toEqual([note, query, recorded[index]!.at(-1)]);
      }),
    expectOnlyRecorded() {
      for (const [index, query] of queries.entries()) {
        let from = 0;
        const strangers = sent(index).filter((answer) => (from = recorded[index]!.indexOf(answer, from)) < 0);
        expect([query, strangers]).toEqual([query, []]);
      }
    },
    get updates() {
      return stream.events.length - queries.length - 1;
    },
  };
}
