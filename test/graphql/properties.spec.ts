import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { CALLER, RULES } from '../access/secrets.js';
import { seeded, useApp } from '../support/index.js';
import { rolled } from '../world/dice.js';
import { randomWorld } from '../world/random-rows.js';
import { load, worldSetup } from '../world/rows.js';
import { randomTwin } from './random-documents.js';

const twins = fc.array(rolled(randomTwin, 400), { minLength: 15, maxLength: 15 });

describe.each([
  ['in one statement', {}, 6],
  ['under rules, fetched in batches', { rules: RULES, fetch: 'batch' }, 3],
] as const)('random reads, %s', (_, options, runs) => {
  const app = useApp(worldSetup({ ...options, graphql: true }));

  it('give the same data in GraphQL as in the language', async () => {
    const property = fc.asyncProperty(rolled(randomWorld), twins, async (world, reads) => {
      await load(app, world);
      for (const { graphql, code, convert } of reads) {
        const expected = { data: { result: convert(await app.as(CALLER).query(code)) } };
        const { text } = await app.as(CALLER).post('graphql', graphql);
        expect({ graphql, text }).toEqual({ graphql, text: JSON.stringify(expected) });
      }
    });
    await fc.assert(property, { ...seeded(runs), endOnFailure: true });
  });
});
