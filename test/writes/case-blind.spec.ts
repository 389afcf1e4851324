import { describe, expect, it } from '@jest/globals';
import type { Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { afterTest, byEngine, createDatabase, startApp } from '../support/index.js';
import { rows } from './results.js';

const BLIND = byEngine('citext', { sqlite: 'text collate nocase', mysql: 'varchar(20) collate utf8mb4_general_ci' });

@Master()
@Entity()
class Login {
  @PrimaryKey({ type: 'string', columnType: BLIND }) name!: string;
  @Property({ type: 'integer', default: 0 }) visits!: number;
  @Linked() @ManyToOne(() => Login, { nullable: true }) sponsor?: Rel<Login>;
}

describe('a case-blind key', () => {
  it('matches in upserts and links as it does in the database', async () => {
    const database = await createDatabase();
    afterTest(database.drop);
    await database.sql(`${byEngine('', { postgresql: 'create extension citext;' })}
      create table login (name ${BLIND} primary key, visits int not null default 0, sponsor_name ${BLIND} references login (name));
      insert into login (name) values ('Noor'), ('Piet')`);
    const app = await startApp({ entities: [Login], database, options: { access: true } });
    const code =
      'Login by name [{ name: "NOOR", visits: 1 }, { name: "Zed", sponsor: "piet" }, { name: "Piet", sponsor: "noor" }]';
    expect(await app.upsert(code)).toEqual([{ '@id': 'Noor' }, { '@id': 'Zed' }, { '@id': 'Piet' }]);
    expect(await rows(app, 'select * from login order by name')).toEqual([
      ['Noor', 1, null],
      ['Piet', 0, 'Noor'],
      ['Zed', 0, 'Piet'],
    ]);
  });
});
