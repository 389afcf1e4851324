import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Detail, Master, Owned } from 'fatcoach';
import { startApp, type AppSetup, type TestApp } from '../support/index.js';

@Master()
@Entity()
export class Account {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @Property({ default: 0 }) balance: number = 0;
  @Owned() @OneToMany(() => Entry, (entry) => entry.account) entries = new Collection<Entry>(this);
}

@Detail()
@Entity()
export class Entry {
  @PrimaryKey() id!: number;
  @ManyToOne(() => Account) account!: Rel<Account>;
  @Property() amount!: number;
}

/** Starts an open app with the accounts Ada, Bo and Cy. */
export async function startLedger({ options, entities = [], ...setup }: Partial<AppSetup> = {}): Promise<TestApp> {
  const app = await startApp({
    ...setup,
    entities: [Account, Entry, ...entities],
    options: { access: true, ...options },
  });
  if (setup.database) await app.orm.schema.create();
  await app.sql(`insert into account (name) values ('Ada'), ('Bo'), ('Cy')`);
  return app;
}

export async function withLedger(setup: Partial<AppSetup>, test: (app: TestApp) => Promise<void>): Promise<void> {
  const app = await startLedger(setup);
  try {
    await test(app);
  } finally {
    await app.close();
  }
}
