import type { Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Detail, Linked } from 'fatcoach';
import { Country } from './country.entity.js';

@Detail({ expose: ['street', 'city', 'postcode', 'country'], writable: ['street', 'city', 'postcode', 'country'] })
@Entity()
export class Address {
  @PrimaryKey()
  id!: number;

  @Property()
  street!: string;

  @Property()
  city!: string;

  @Property({ nullable: true })
  postcode?: string;

  @Linked()
  @ManyToOne(() => Country)
  country!: Rel<Country>;
}
