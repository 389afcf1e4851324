import { buildClientSchema, getIntrospectionQuery, type GraphQLSchema } from 'graphql';
import type { Json, Requests } from '../support/index.js';

/** The body of the answer. */
export async function ask(caller: Requests, query: string, variables?: object): Promise<Json> {
  const { status, text } = await caller.post('graphql', { query, variables });
  if (status !== 200) throw new Error(`Expected a 200, got ${status} ${text}`);
  return JSON.parse(text);
}

/** Gives `data`, and throws on any error. */
export async function data(caller: Requests, query: string, variables?: object): Promise<Json> {
  const answer = await ask(caller, query, variables);
  if (answer.errors) throw new Error(`Expected data, got ${JSON.stringify(answer)}`);
  return answer.data;
}

/** Gives the first error with its extensions spread in, and throws if there is any data. */
export async function failure(caller: Requests, query: string, variables?: object): Promise<Json> {
  const answer = await ask(caller, query, variables);
  if (answer.data) throw new Error(`Expected an error, got ${JSON.stringify(answer)}`);
  const [{ extensions, ...error }] = answer.errors;
  return { ...error, ...extensions };
}

export async function schemaOf(caller: Requests): Promise<GraphQLSchema> {
  return buildClientSchema(await data(caller, getIntrospectionQuery()));
}
