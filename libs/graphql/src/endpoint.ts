import type { Args, CallerView, JsonResult, RequestSource } from '#engine';
import { Caches } from './caches.js';
import { readVariables } from './document/variables.js';
import { formatErrors } from './errors.js';

const BYTES_PER_NODE = 300;

/** The parameters of GraphQL over HTTP. */
export interface GraphqlParams {
  readonly query: string;
  readonly operationName?: string;
  readonly variables?: Args;
}

/** A valid request, as one for the engine. The answers are JSON texts. */
export interface GraphqlRequest {
  readonly kind: 'query' | 'mutation' | 'subscription';
  /** Absent where there is nothing to ask the engine. */
  readonly source?: RequestSource;
  readonly args: Args;
  /** About the memory that it keeps beside `args`. With fragments, that can be far more than its text. */
  readonly heapBytes: number;
  answer(result?: JsonResult): string;
  /** Throws an error that is not the client's to see. */
  failure(error: unknown): string;
}

/** The answer to a request that never ran. */
export interface Refusal {
  readonly kind: 'refusal';
  readonly json: string;
}

/** Translates GraphQL for the engine, and the engine's results back. It knows nothing of HTTP. */
export class GraphqlEndpoint {
  private readonly caches: Caches;

  constructor({ subscriptions }: { readonly subscriptions: boolean }) {
    this.caches = new Caches(subscriptions);
  }

  /** Gives the answer at once if the request is not valid in this view. */
  translate(view: CallerView, params: GraphqlParams): GraphqlRequest | Refusal {
    try {
      return this.requestFor(view, params);
    } catch (error) {
      return this.refusal(error, params.query);
    }
  }

  /** Throws an error that is not the client's to see. */
  refusal(error: unknown, query = ''): Refusal {
    return { kind: 'refusal', json: JSON.stringify({ errors: formatErrors(error, query) }) };
  }

  private requestFor(view: CallerView, { query, operationName, variables: given }: GraphqlParams): GraphqlRequest {
    const operation = this.caches.operation(view, query, operationName);
    const variables = readVariables(operation, given);
    const plan = this.caches.plan(operation, variables);
    return {
      kind: operation.definition.operation,
      source: plan.source,
      args: plan.argsFor(variables),
      heapBytes: plan.size * BYTES_PER_NODE,
      answer: (result) => `{"data":${plan.dataFor(variables, result)}}`,
      failure: (error) => JSON.stringify({ errors: formatErrors(error, query, plan.keys), data: null }),
    };
  }
}
