import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, CheckIf, Master } from 'fatcoach';
import { isAdmin } from '../auth/viewer.js';

@Master({ expose: ['name', 'code'], writable: ['name', 'code'] })
@Access({ read: true, write: isAdmin })
@Entity()
export class Country {
  @PrimaryKey()
  id!: number;

  @Property()
  name!: string;

  @CheckIf((code: string) => /^[A-Z]{2}$/.test(code), 'must be two capital letters')
  @Property({ unique: true, comment: 'ISO 3166-1 alpha-2' })
  code!: string;
}
