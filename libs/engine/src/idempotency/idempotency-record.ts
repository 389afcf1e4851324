import { type EntityProperty, EntitySchema, type Platform, TextType } from '@mikro-orm/core';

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

/** `longTextOf` gives the database's column type for a text as long as any result. */
export function defineIdempotencyRecord(longTextOf: (platform: Platform) => string): EntitySchema<StoredResponse> {
  class LongText extends TextType {
    override getColumnType(_property: EntityProperty, platform: Platform): string {
      return longTextOf(platform);
    }
  }
  return new EntitySchema<StoredResponse>({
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
}
