import { Collection, type Rel } from '@mikro-orm/core';
import {
  Embeddable,
  Embedded,
  Entity,
  Enum,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/decorators/legacy';
import { Access, Computed, Detail, type FcOptions, Linked, Master, Owned } from 'fatcoach';
import type { AppSetup } from '../support/index.js';

@Embeddable()
class Address {
  @Property() town!: string;
  @Property({ type: 'string', nullable: true }) street?: string;
}

@Master()
@Access({ read: 'not startsWith(name, "Hidden")', write: true })
@Entity()
class Owner {
  @PrimaryKey() id!: number;
  @Property({ unique: true, comment: 'As on the invoice' }) name!: string;
  @Access({ read: 'name == "Uma"', write: true }) @Property() phone!: string;
  @Access({ read: (context) => context.isStaff === true, write: true }) @Property({ default: 0 }) debt!: number;
  @Embedded(() => Address, { nullable: true }) address?: Address;
  @Linked() @OneToMany(() => Vehicle, 'owner') vehicles = new Collection<Vehicle>(this);

  @Computed({ type: 'string', needs: ['name'] })
  get greeting(): string {
    return `Dear ${this.name}`;
  }
}

@Master()
@Entity({ discriminatorColumn: 'kind', abstract: true })
abstract class Vehicle {
  @PrimaryKey() id!: number;
  @Property() plate!: string;
  @Linked() @ManyToOne(() => Owner) owner!: Rel<Owner>;
}

@Entity({ discriminatorValue: 'car' })
class Car extends Vehicle {
  @Property({ type: 'integer', nullable: true }) doors?: number;
}

@Entity({ discriminatorValue: 'van' })
class Van extends Vehicle {
  @Property({ type: 'float', nullable: true }) load?: number;
}

@Master()
@Entity()
class Job {
  @PrimaryKey({ type: 'bigint' }) id!: bigint;
  @Enum({ items: ['open', 'done'], default: 'open' }) state!: string;
  @Property() due!: Date;
  @Property({ type: 'text', nullable: true }) note?: string;
  @Property({ type: 'string[]', nullable: true }) tags?: string[];
  @Property({ type: 'json', nullable: true }) extra?: unknown;
  @Linked() @ManyToOne(() => Vehicle) vehicle!: Rel<Vehicle>;
  @Owned() @OneToMany(() => Part, 'job') parts = new Collection<Part>(this);
}

@Detail()
@Entity()
class Part {
  @PrimaryKey() id!: number;
  @Property({ type: 'decimal', precision: 8, scale: 2 }) price!: string;
  @ManyToOne(() => Job) job!: Rel<Job>;
}

@Embeddable()
class Stamp {
  @Access({ update: false }) @Property({ type: 'text', nullable: true }) issuedBy?: string;
  @Access({ create: false }) @Property({ type: 'text', nullable: true }) renewedBy?: string;
}

@Master()
@Entity()
class Permit {
  @PrimaryKey() id!: number;
  @Access({ update: false }) @Property({ unique: true }) code!: string;
  @Access({ create: false }) @Property({ type: 'text', nullable: true }) revokedFor?: string;
  @Embedded(() => Stamp, { nullable: true }) stamp?: Stamp;
}

const ROWS = `
  insert into owner (name, phone, address_town) values ('Uma', '1', 'Ely'), ('Vic', '2', null), ('Hidden', '3', null);
  insert into vehicle (kind, plate, owner_id, doors, load) values
    ('car', 'A1', 1, 4, null), ('van', 'B2', 2, null, 1.5), ('car', 'C3', 3, null, null);
  insert into job (due, note, tags, extra, vehicle_id) values
    ('2024-05-01', 'brakes', '{rush}', '{"bay": 2}', 1), ('2024-06-01', null, null, null, 3);
  insert into part (price, job_id) values (12.5, 1), (3, 1)`;

/** A garage, with a null, a masked value and a hidden row wherever the model allows one. */
export function workshopSetup(options: FcOptions = {}): AppSetup {
  const entities = [Address, Owner, Vehicle, Car, Van, Job, Part, Stamp, Permit] as AppSetup['entities'];
  return { entities, options: { access: true, ...options }, seed: ROWS };
}
