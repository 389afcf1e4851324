import { Cascade, Collection, type Rel } from '@mikro-orm/core';
import {
  Embeddable,
  Embedded,
  Entity,
  Filter,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/decorators/legacy';
import { Access, DeriveFrom, Detail, Linked, Master, Owned, rule } from 'fatcoach';

interface Staff {
  vet?: number;
  chief?: boolean;
}

const chief = (context: Staff): boolean => context.chief === true;

@Embeddable()
export class Cover {
  @Property({ type: 'string', nullable: true }) insurer?: string;
  @Access({ write: chief }) @Property({ type: 'integer', nullable: true }) ceiling?: number;
}

@Master()
@Access({ read: true, update: '@id == $vet or $chief' })
@Entity()
export class Vet {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @OneToMany(() => Pet, 'vet') pets = new Collection<Pet>(this);
}

@Master()
@Access({
  read: 'vet == $vet or shared or $chief',
  create: 'vet == $vet and count(visits) <= 2',
  update: (context: Staff) => chief(context) || rule`vet == ${context.vet}`,
  delete: 'vet == $vet',
})
@Filter({ name: 'branch', cond: { branch: 'north' }, default: true })
@Filter({ name: 'current', cond: { archived: false }, default: true })
@Entity()
export class Pet {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string', unique: true }) chip!: string;
  @Property({ type: 'string', default: 'north' }) branch!: string;
  @Property({ type: 'boolean', default: false }) archived!: boolean;
  @Property({ type: 'boolean', default: false }) shared!: boolean;
  @Access({ read: 'not shared' }) @Property({ type: 'string', nullable: true }) secret?: string;
  @Access({ read: false, write: true }) @Property({ type: 'string', nullable: true }) pin?: string;
  @Access({ write: chief }) @Property({ type: 'integer', nullable: true }) discount?: number;
  @DeriveFrom((_: Pet, context: Staff) => context.vet, { onUpdate: true })
  @Property({ type: 'integer', nullable: true })
  editor?: number;
  @Embedded(() => Cover, { nullable: true }) cover?: Cover;
  @Linked() @ManyToOne(() => Vet) vet!: Rel<Vet>;
  @Linked() @ManyToOne(() => Ward, { nullable: true }) ward?: Rel<Ward>;
  @Linked() @ManyToMany(() => Diet, 'pets', { owner: true }) diets = new Collection<Diet>(this);
  @Owned() @OneToMany(() => Visit, 'pet') visits = new Collection<Visit>(this);
  @Access({ write: chief }) @Owned() @OneToMany(() => Bill, 'pet') bills = new Collection<Bill>(this);
  @Linked() @OneToMany(() => Photo, 'pet', { cascade: [Cascade.ALL] }) photos = new Collection<Photo>(this);
}

@Detail()
@Access({ read: 'not sealed', create: 'not signed', update: 'not signed', delete: 'not signed' })
@Entity()
export class Visit {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Pet) pet!: Rel<Pet>;
  @Property({ type: 'string', default: '' }) finding!: string;
  @Property({ type: 'boolean', default: false }) signed!: boolean;
  @Property({ type: 'boolean', default: false }) sealed!: boolean;
}

@Detail()
@Entity()
export class Bill {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Pet) pet!: Rel<Pet>;
}

@Master()
@Access({ read: true, update: true })
@Entity()
export class Ward {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'boolean', default: false }) quarantine!: boolean;
  @Access({ write: 'not quarantine' }) @Linked() @OneToMany(() => Pet, 'ward') pets = new Collection<Pet>(this);
}

@Master()
@Access({ read: 'not trial', update: true })
@Entity()
export class Diet {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'boolean', default: false }) trial!: boolean;
  @Linked() @ManyToMany(() => Pet, 'diets') pets = new Collection<Pet>(this);
}

/** Goes with its pet through the ORM's cascade. */
@Master()
@Access({ read: true, delete: 'not evidence' })
@Entity()
export class Photo {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'boolean', default: false }) evidence!: boolean;
  @Linked() @ManyToOne(() => Pet) pet!: Rel<Pet>;
}

/** Goes with its pet through the database's cascade. Anyone may add one, and nobody may read it. */
@Master()
@Access({ create: true })
@Entity()
export class Complaint {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @ManyToOne(() => Pet, { nullable: true, deleteRule: 'cascade' }) pet?: Rel<Pet>;
}

/** Only the holder of a key to a ward may make another. */
@Master()
@Access({ read: true, create: 'some(Key, ward == ^.ward and holder == $vet)' })
@Entity()
export class Key {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @ManyToOne(() => Ward) ward!: Rel<Ward>;
  @Linked() @ManyToOne(() => Vet) holder!: Rel<Vet>;
}

export const entities = [Cover, Vet, Pet, Visit, Bill, Ward, Diet, Photo, Complaint, Key];

/** Pets 1 and 4 are vet 1's. Of vet 2's, pet 2 is hidden from vet 1 and pet 3 is shared. */
export const CLINIC_ROWS = `
  insert into vet values (default), (default);
  insert into ward (quarantine) values (false), (true);
  insert into diet (trial) values (false), (true), (false);
  insert into pet (chip, vet_id, shared, secret, ward_id) values
    ('a', 1, false, 'mine', null), ('b', 2, false, null, 1), ('c', 2, true, null, 1), ('d', 1, true, 'masked', 2);
  insert into pet_diets (pet_id, diet_id) values (1, 1), (1, 2), (2, 1);
  insert into visit (pet_id, signed, sealed) values (1, false, false), (1, false, true), (4, true, false), (3, false, false), (2, false, false);
  insert into bill (pet_id) values (1);
  insert into photo (pet_id) values (1);
  insert into "key" (ward_id, holder_id) values (1, 1);`;
