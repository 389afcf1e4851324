import { expect, it } from '@jest/globals';
import type { Json, Requests } from '../support/index.js';

/** A result with each object as the list of its values, without its id. */
export function tabled(result: Json): Json {
  if (result === null || typeof result !== 'object') return result;
  return Object.entries(result).flatMap(([key, value]) => (key === '@id' ? [] : [tabled(value)]));
}

/** Defines a test for each query of a table. All are sent with the same arguments. */
export function casesFor(app: Requests, args: Record<string, unknown>) {
  return {
    answers(cases: [code: string, tabled: unknown][]): void {
      it.each(cases)('%s', async (code, expected) => {
        expect(tabled(await app.query(code, args))).toEqual(expected);
      });
    },
    refuses(cases: [code: string, errorCode: string, words: string][]): void {
      it.each(cases)('refuses %s', async (code, expected, words) => {
        const { errorCode, message, hint } = await app.fails.query(code, args);
        expect([errorCode, `${message} ${hint}`]).toEqual([expected, expect.stringContaining(words)]);
      });
    },
  };
}
