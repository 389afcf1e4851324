import { EntitySchema } from '@mikro-orm/core';

/** The one row that holds every run-time definition. */
export interface StoredModel {
  id: number;
  /** The format of the definitions, and of the tables that are made from them. */
  format: number;
  /** Goes up by one with each change. */
  revision: number;
  /** JSON text: a list of definitions. */
  entities: string;
}

/** Add it to MikroORM's `entities`, and the app's migrations create the table for the `runtimeModels` option. */
export const RuntimeModelRecord = new EntitySchema<StoredModel>({
  name: 'FcRuntimeModelRecord',
  tableName: 'fc_runtime_model',
  properties: {
    id: { type: 'smallint', primary: true, autoincrement: false },
    format: { type: 'smallint' },
    revision: { type: 'integer' },
    // On MySQL, `text` ends at 64 KiB unless it has a length.
    entities: { type: 'text', length: 2 ** 24 - 1 },
  },
});
