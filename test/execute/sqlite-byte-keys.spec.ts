import { describe, expect, it } from '@jest/globals';
import { BlobType } from '@mikro-orm/core';
import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Master } from 'fatcoach';
import { trustedScript, useApp } from '../support/index.js';
import { createSqliteDatabase } from '../support/other-databases.js';

@Master()
@Entity()
class Plain {
  @PrimaryKey({ type: 'blob' }) id!: Buffer;
  @Property({ type: 'integer' }) uses!: number;
}

@Master()
@Entity()
class Converted {
  @PrimaryKey({ type: BlobType }) id!: Buffer;
  @Property({ type: 'integer' }) uses!: number;
}

describe.each(['libsql', 'node-sqlite'] as const)('a key of bytes on %s', (driver) => {
  const app = useApp({
    entities: [Plain, Converted],
    options: { access: true },
    createDatabase: () => createSqliteDatabase(driver),
    seed: trustedScript('create Plain { id: "/gE=", uses: 1 } create Converted { id: "/gE=", uses: 1 }'),
  });

  it('is refused in a write that MikroORM would lose', async () => {
    const refusal = { errorCode: 'INVALID_QUERY', hint: expect.stringContaining('BlobType') };
    expect(await app.fails.update('Plain | true | { uses: 2 }')).toMatchObject(refusal);
    expect(await app.fails.delete('Plain | true |')).toMatchObject(refusal);
    expect(await app.sql('select uses from plain')).toEqual([{ uses: 1 }]);
  });

  it('is written with the mapping that the hint names', async () => {
    await app.update('Converted | true | { uses: 2 }');
    expect(await app.sql('select uses from converted')).toEqual([{ uses: 2 }]);
    await app.delete('Converted | true |');
    expect(await app.sql('select uses from converted')).toEqual([]);
  });
});
