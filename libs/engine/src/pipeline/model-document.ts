import { describeModel, type SchemaDocument } from '#checker';
import { documentView } from '../access/document-view.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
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
