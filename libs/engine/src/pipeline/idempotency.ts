import { databaseOf } from '../databases/index.js';
import type { Work } from '../execute/session.js';
import { defineIdempotencyRecord } from '../idempotency/idempotency-record.js';
import { idempotently } from '../idempotency/idempotently.js';
import type { Outcome } from './execute.js';
import type { EngineOptions } from './options.js';
import type { EngineRequest } from './request.js';
import type { ServedModel } from './served-model.js';

/** Add it to MikroORM's `entities`, and the app's migrations create the table for the `idempotency` option. */
export const IdempotencyRecord = defineIdempotencyRecord((platform) => databaseOf(platform).ddl.longText);

/** Makes the work of a request that has an idempotency key take effect once. A replay has no tables and no changes. */
export function withIdempotency(
  option: EngineOptions['idempotency'],
  { schema }: ServedModel,
  { source, args, caller, idempotencyKey: key }: EngineRequest,
  work: Work<Outcome>,
): Work<Outcome> {
  if (!option || key === undefined) return work;
  const options = option === true ? {} : option;
  const fingerprint = JSON.stringify([source, args]);
  const entities = Array.from(schema.model.entities.values(), (entity) => schema.table(entity).meta);
  return async (session) => {
    let outcome: Outcome | undefined;
    const request = { record: IdempotencyRecord, session, caller, entities, key, fingerprint };
    const result = await idempotently(options, request, async () => (outcome = await work(session)).result);
    return outcome ?? { result, tables: new Set(), changes: [] };
  };
}
