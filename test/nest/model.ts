import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Detail, Master, Owned } from 'fatcoach';
import type { AppSetup, Platform, TestApp } from '../support/index.js';

@Master()
@Access({ read: 'owner == null or owner == $user', write: true })
@Entity()
export class Shelf {
  @PrimaryKey() id!: number;
  @Property({ unique: true }) label!: string;
  @Property({ nullable: true }) owner?: string;
  @Owned() @OneToMany(() => Book, (book) => book.shelf) books = new Collection<Book>(this);
}

@Detail()
@Entity()
export class Book {
  @PrimaryKey() id!: number;
  @ManyToOne(() => Shelf) shelf!: Rel<Shelf>;
  @Property() title!: string;
}

export const PLATFORMS: Platform[] = ['express', 'fastify'];

/** What anyone gets for `Shelf { label }`. */
export const PUBLIC_SHELVES = [{ '@id': 1, label: 'hall' }];

/** A public shelf of two books, and a shelf that only the user `u1` can read. */
export function librarySetup(changes: Partial<AppSetup> = {}): AppSetup {
  return {
    entities: [Shelf, Book],
    seed(em) {
      em.create(Shelf, { label: 'hall', books: [{ title: 'Atlas' }, { title: 'Büchlein' }] });
      em.create(Shelf, { label: 'study', owner: 'u1' });
    },
    ...changes,
  };
}

export async function labelsIn(app: TestApp): Promise<string[]> {
  const rows = await app.sql<{ label: string }>('select label from shelf order by id');
  return rows.map(({ label }) => label);
}
