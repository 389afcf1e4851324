import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Linked, Master } from 'fatcoach';
import { isAdmin } from '../auth/viewer.js';
import { Product } from './product.entity.js';

@Master({ expose: ['name', 'parent', 'children', 'products'], writable: ['name', 'parent', 'children', 'products'] })
@Access({ read: true, write: isAdmin })
@Entity()
export class Category {
  @PrimaryKey()
  id!: number;

  @Property()
  name!: string;

  @Linked()
  @ManyToOne(() => Category, { nullable: true })
  parent?: Rel<Category>;

  @Linked()
  @OneToMany(() => Category, (category) => category.parent)
  children = new Collection<Category>(this);

  @Linked()
  @OneToMany(() => Product, (product) => product.category)
  products = new Collection<Product>(this);
}
