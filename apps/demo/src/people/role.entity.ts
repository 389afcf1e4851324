import { Collection } from '@mikro-orm/core';
import { Entity, ManyToMany, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Linked, Master, Owned } from 'fatcoach';
import { isAdmin, isSignedIn } from '../auth/viewer.js';
import { KeepAdminRoleGuard } from './keep-admin-role.guard.js';
import { Permission } from './permission.entity.js';
import { User } from './user.entity.js';

@Master({
  expose: ['name', 'permissions', 'users'],
  writable: ['name', 'permissions', 'users'],
  guards: [KeepAdminRoleGuard],
})
@Access({ read: isSignedIn, write: isAdmin })
@Entity()
export class Role {
  @PrimaryKey()
  id!: number;

  @Property({ unique: true })
  name!: string;

  @Owned()
  @OneToMany(() => Permission, (permission) => permission.role)
  permissions = new Collection<Permission>(this);

  @Linked()
  @ManyToMany(() => User, (user) => user.roles)
  users = new Collection<User>(this);
}
