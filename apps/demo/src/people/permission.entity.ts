import type { Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Detail } from 'fatcoach';
import { Role } from './role.entity.js';

@Detail({ expose: ['role', 'action', 'subject'], writable: ['action', 'subject'] })
@Entity()
export class Permission {
  @PrimaryKey()
  id!: number;

  @ManyToOne(() => Role)
  role!: Rel<Role>;

  @Property()
  action!: string;

  @Property()
  subject!: string;
}
