import { Collection, type Opt, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, CheckIf, Computed, Invariant, Linked, Master } from 'fatcoach';
import { isAdmin } from '../auth/viewer.js';
import { Category } from './category.entity.js';
import { Review } from './review.entity.js';

// `reviews` is writable because a link needs both of its sides: without it, no review could name its product.
@Master({
  expose: [
    'sku',
    'name',
    'description',
    'price',
    'cost',
    'stock',
    'published',
    'tags',
    'specs',
    'releasedOn',
    'version',
    'category',
    'reviews',
    'label',
  ],
  writable: [
    'sku',
    'name',
    'description',
    'price',
    'cost',
    'stock',
    'published',
    'tags',
    'specs',
    'releasedOn',
    'category',
    'reviews',
  ],
})
@Access({ read: 'published or $isAdmin', write: isAdmin })
@Invariant('stock >= 0', { message: 'must not be negative', field: 'stock' })
@Entity()
export class Product {
  @PrimaryKey()
  id!: number;

  @Property({ unique: true })
  sku!: string;

  @Property()
  name!: string;

  @Property({ type: 'text', nullable: true })
  description?: string;

  @CheckIf((price: string) => Number(price) >= 0, 'must not be negative')
  @Property({ type: 'decimal', precision: 10, scale: 2 })
  price!: string;

  @Access({ read: isAdmin })
  @Property({ type: 'decimal', precision: 10, scale: 2, nullable: true, comment: 'What the shop pays for one' })
  cost?: string;

  @Property({ type: 'integer', comment: 'What is left to sell' })
  stock: Opt<number> = 0;

  @Property({ type: 'boolean' })
  published: Opt<boolean> = true;

  @Property({ type: 'string[]' })
  tags: Opt<string[]> = [];

  @Property({ type: 'json', nullable: true })
  specs?: { color: string; weight: number };

  @Property({ type: 'date', nullable: true })
  releasedOn?: string;

  @Property({ type: 'integer', version: true })
  version!: Opt<number>;

  @Linked()
  @ManyToOne(() => Category)
  category!: Rel<Category>;

  @Linked()
  @OneToMany(() => Review, (review) => review.product)
  reviews = new Collection<Review>(this);

  @Computed({ type: 'string', needs: ['sku', 'name'] })
  get label(): Opt<string> {
    return `${this.name} (${this.sku})`;
  }
}
