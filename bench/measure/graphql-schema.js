import { defineEntity, p } from '@mikro-orm/core';
import { getIntrospectionQuery } from 'graphql';
import { createApp, listen } from '../app/app.js';
import { rounded } from './statistics.js';

const ENTITIES = 300;

/** Each entity has ten fields, a reference and a collection. */
function largeModel() {
  const entities = Array.from({ length: ENTITIES }, (_, n) =>
    defineEntity({
      name: `Entity${n}`,
      properties: {
        id: p.integer().primary(),
        ...Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [name, p.text()])),
        quantity: p.integer(),
        price: p.decimal(),
        at: p.datetime(),
        done: p.boolean(),
        state: p.enum(['open', 'closed']),
        above: () => p.manyToOne(entities.at(n - 1)).nullable(),
        below: () => p.oneToMany(entities[(n + 1) % ENTITIES]).mappedBy('above'),
      },
    }),
  );
  const properties = { above: { relation: 'linked' }, below: { relation: 'linked' } };
  return { entities, marks: () => entities.map((entity) => ({ entity, role: 'master', properties })) };
}

/** Times whole requests to an app that has just started. The first one builds the schema. */
export async function schemaCost({ url }) {
  const options = { graphql: true, context: undefined };
  const { app } = await createApp({ url, model: largeModel(), options });
  const address = await listen(app, '/fc/graphql');
  const requests = {
    'The first request of a view': '{ result: __typename }',
    'The next, with a new document': '{ result: __type(name: "Entity7") { name } }',
    'The standard introspection query': getIntrospectionQuery(),
  };
  const headers = { 'Content-Type': 'application/json' };
  const steps = [];
  for (const [title, query] of Object.entries(requests)) {
    const sentAt = performance.now();
    const text = await (await fetch(address, { method: 'POST', headers, body: JSON.stringify({ query }) })).text();
    steps.push({ title, ms: rounded(performance.now() - sentAt) });
    if (!text.startsWith('{"data":{')) throw new Error(`${address} answered: ${text}`);
  }
  return { steps };
}
