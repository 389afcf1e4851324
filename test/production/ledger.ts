import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Detail, Master, Owned } from 'fatcoach';
import type { AppSetup } from '../support/index.js';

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

/** The accounts Ada, Bo and Cy, open to everyone. `entities` are added to the ledger's. */
export function ledgerSetup({ options, entities = [], ...changes }: Partial<AppSetup> = {}): AppSetup {
  return {
    entities: [Account, Entry, ...entities],
    options: { access: true, ...options },
    seed: `insert into account (name) values ('Ada'), ('Bo'), ('Cy')`,
    ...changes,
  };
}
