import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Embeddable, Embedded, Entity, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Access, Detail, getInstruction, Linked, Master, Owned } from 'fatcoach';
import { Id, Maybe } from '../mappings/shorthand.js';
import { useApp } from '../support/index.js';
import { count } from '../writes/results.js';
import { outcome } from './outcome.js';

@Injectable()
class KeepingGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return getInstruction(context).action !== 'delete';
  }
}

@Master()
@Access({ read: true, write: true })
@Entity()
class Site {
  @Id() id!: number;
}

/** It has no mark, but the database's cascade runs through it. */
@Entity()
class Rack {
  @Id() id!: number;
  @ManyToOne(() => Site, { deleteRule: 'cascade' }) site!: Rel<Site>;
}

@Master()
@Access({ read: false, delete: 'spare == true' })
@Entity()
class Server {
  @Id() id!: number;
  @Maybe('boolean') spare?: boolean;
  @ManyToOne(() => Rack, { deleteRule: 'cascade' }) rack!: Rel<Rack>;
}

@Master()
@Access({ read: false, delete: false })
@Entity()
class Lease {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Site) site!: Rel<Site>;
}

@Master()
@Access({ read: false, update: 'frozen != true' })
@Entity()
class Audit {
  @Id() id!: number;
  @Maybe('boolean') frozen?: boolean;
  @Owned() @OneToMany(() => Finding, 'audit') findings = new Collection<Finding>(this);
}

@Detail()
@Entity()
class Finding {
  @Id() id!: number;
  @ManyToOne(() => Audit) audit!: Rel<Audit>;
  @Linked() @ManyToOne(() => Site, { deleteRule: 'cascade' }) site!: Rel<Site>;
}

@Master({ guards: [KeepingGuard] })
@Access({ read: false, delete: true })
@Entity()
class Permit {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Site, { deleteRule: 'cascade' }) site!: Rel<Site>;
}

@Master()
@Access({ read: false })
@Entity({ readonly: true })
class Receipt {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Site, { deleteRule: 'cascade' }) site!: Rel<Site>;
}

@Embeddable()
class Origin {
  @ManyToOne(() => Site, { deleteRule: 'cascade' }) site!: Rel<Site>;
}

@Master()
@Access({ read: false, delete: 'sealed != true' })
@Entity()
class Parcel {
  @Id() id!: number;
  @Maybe('boolean') sealed?: boolean;
  @Embedded(() => Origin) origin!: Rel<Origin>;
}

const app = useApp({
  entities: [Site, Rack, Server, Lease, Audit, Finding, Permit, Receipt, Origin, Parcel],
  orm: { schemaGenerator: { defaultDeleteRule: 'cascade' } },
  seed: `insert into site (id) values (1), (2), (3), (4), (5), (6), (7);
   insert into parcel (origin_site_id, sealed) values (1, false), (7, true);
   insert into rack (id, site_id) values (1, 1), (2, 2);
   insert into server (rack_id, spare) values (1, true), (2, false);
   insert into lease (site_id) values (3);
   insert into audit (id, frozen) values (1, false), (2, true);
   insert into finding (audit_id, site_id) values (1, 1), (2, 4);
   insert into permit (site_id) values (5);
   insert into receipt (site_id) values (6);`,
  resetEach: true,
});

describe("the database's cascade", () => {
  it('takes along the rows whose rules allow it', async () => {
    expect(await outcome(app, 'delete Site @id == 1')).toBe(1);
    expect([await count(app, 'rack'), await count(app, 'server'), await count(app, 'finding')]).toEqual([1, 1, 1]);
  });

  it.each([
    ['through an entity without a mark', 2],
    ["by the ORM's default delete rule", 3],
    ["to another master's detail", 4],
    ['to a guarded row', 5],
    ['to a read-only row', 6],
    ['by a key inside an embeddable', 7],
  ])('is refused %s, and does not say what it met', async (_, id) => {
    expect(await app.fails.delete(`Site @id == ${id}`)).toMatchObject({
      errorCode: 'FORBIDDEN',
      message: 'The change would cascade to a row that you may not delete.',
    });
    expect(await count(app, 'site')).toBe(7);
  });
});
