import type { SqlEntityManager } from '@mikro-orm/sql';
import { describeModel, type SchemaDocument } from '#checker';
import type { Limits } from '#language';
import { documentView } from '../access/document-view.js';
import type { Caller } from '../request/caller.js';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import { createRequestState, type RequestState } from '../request/state.js';
import type { ServedModel } from './served-model.js';

const SIZE_PER_ENTITY = 4_000;

/** The model as the caller sees it. Callers who see the same get the same object, for as long as it is cached. */
export function modelDocument(served: ServedModel, state: RequestState): MaybePromise<SchemaDocument> {
  const { schema, plans } = served;
  return plans.get<SchemaDocument>(schema, state, {
    compile: (tracker) => describeModel(schema.model, documentView(served, tracker)),
    size: () => schema.model.entities.size * SIZE_PER_ENTITY,
  });
}

/** What one caller may use. Callers who may use the same get the same two objects. */
export interface CallerView {
  readonly document: SchemaDocument;
  readonly limits: Limits;
}

export function callerView(
  served: ServedModel,
  em: SqlEntityManager,
  caller: Caller,
  limits: Limits,
): MaybePromise<CallerView> {
  // Describing the model compiles no statement and loads no rows, so there is nothing to hold.
  const hold = (): undefined => undefined;
  const budget = { limits, deadline: { remainingMs: limits.timeoutMs }, holdPlan: hold, holdData: hold };
  return andThen(modelDocument(served, createRequestState(em, caller, budget, {})), (document) => ({
    document,
    limits,
  }));
}
