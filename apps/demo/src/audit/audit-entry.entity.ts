import type { Opt } from '@mikro-orm/core';
import { Entity, Enum, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Master } from 'fatcoach';
import { isAdmin } from '../auth/viewer.js';

const ACTIONS = ['create', 'update', 'delete'] as const;

// No rule opens a write, so not even the administrator can edit the log.
@Master({ expose: ['at', 'userId', 'action', 'entity', 'rowId', 'oldValues', 'newValues', 'links'], writable: [] })
@Access({ read: isAdmin })
@Entity({ comment: 'One change to one row' })
export class AuditEntry {
  @PrimaryKey()
  id!: number;

  @Property({ type: 'datetime' })
  at: Opt<Date> = new Date();

  // Not a reference, so that the entry outlives the user.
  @Property({ type: 'integer', nullable: true })
  userId?: number;

  @Enum({ items: [...ACTIONS], type: 'string' })
  action!: (typeof ACTIONS)[number];

  @Property()
  entity!: string;

  @Property({ type: 'text' })
  rowId!: string;

  @Property({ type: 'json', nullable: true })
  oldValues?: object;

  @Property({ type: 'json', nullable: true })
  newValues?: object;

  @Property({ type: 'json', nullable: true })
  links?: object;
}
