import { describe, expect, it } from '@jest/globals';
import type { MikroORM } from '@mikro-orm/core';
import { Entity } from '@mikro-orm/decorators/legacy';
import { getMikroORMToken, MikroOrmModule } from '@mikro-orm/nestjs';
import { Module } from '@nestjs/common';
import { FcModule, Master } from 'fatcoach';
import { afterTest, createDatabase, requestsTo, startModule } from '../support/index.js';
import { Id, Text } from './shorthand.js';

@Master()
@Entity()
class Memo {
  @Id() id!: number;
  @Text() text!: string;
}

@Master()
@Entity()
class Audit {
  @Id() id!: number;
}

describe('several ORM instances', () => {
  it('each serve their own entities from their own database', async () => {
    const [live, archive] = await Promise.all([createDatabase(), createDatabase()]);
    afterTest(() => Promise.all([live.drop(), archive.drop()]));
    const shared = { registerRequestContext: false };

    @Module({
      imports: [
        MikroOrmModule.forRoot({ ...live.ormOptions, ...shared, contextName: 'live', entities: [Memo] }),
        MikroOrmModule.forRoot({ ...archive.ormOptions, ...shared, contextName: 'archive', entities: [Memo, Audit] }),
        MikroOrmModule.forMiddleware(),
        FcModule.forRoot({ path: 'live', contextName: 'live', access: true }),
        FcModule.forRoot({ path: 'archive', contextName: 'archive', access: true }),
      ],
    })
    class AppModule {}

    const { nest, url } = await startModule(AppModule);
    for (const name of ['live', 'archive']) await nest.get<MikroORM>(getMikroORMToken(name)).schema.create();
    const [toLive, toArchive] = [requestsTo(`${url}/live`), requestsTo(`${url}/archive`)];
    await toLive.create('Memo { text: "new" }');
    await toArchive.create('Memo { text: "old" }');

    expect(await toLive.query('Memo { text }')).toEqual([{ '@id': 1, text: 'new' }]);
    expect(await archive.sql('select text from memo')).toEqual([{ text: 'old' }]);
    expect(await toArchive.query('Audit { @id }')).toEqual([]);
    expect(await toLive.fails.query('Audit { @id }')).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
  });
});
