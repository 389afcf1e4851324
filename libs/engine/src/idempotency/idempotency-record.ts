import { EntitySchema, TextType, type EntityProperty, type Platform } from '@mikro-orm/core';
import { BaseMySqlPlatform } from '@mikro-orm/sql';

/** The answer that one caller got for one `Idempotency-Key`. */
export interface StoredResponse {
  /** A digest of the caller and the key, so that neither is stored. */
  id: string;
  /** The format of the digests and the answer. */
  format: number;
  /** A digest of the route, the code and the arguments. */
  fingerprint: string;
  /** JSON text. Null only inside the transaction that is about to set it. */
  answer: string | null;
  expiresAt: Date;
}

/** MySQL's `text` holds 64 KB. */
class LongText extends TextType {
  override getColumnType(property: EntityProperty, platform: Platform): string {
    return platform instanceof BaseMySqlPlatform ? 'longtext' : super.getColumnType(property, platform);
  }
}

/** Add it to MikroORM's `entities`, and the app's migrations create the table for the `idempotency` option. */
export const IdempotencyRecord = new EntitySchema<StoredResponse>({
  name: 'FcIdempotencyRecord',
  tableName: 'fc_idempotency',
  properties: {
    id: { type: 'string', length: 64, primary: true },
    format: { type: 'smallint' },
    fingerprint: { type: 'string', length: 64 },
    answer: { type: LongText, nullable: true },
    expiresAt: { type: 'datetime', length: 3, index: true },
  },
});
