import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { CheckIf, Linked, Master } from 'fatcoach';
import { startApp, type AppSetup, type TestApp } from '../support/index.js';

@Master()
@Entity()
class Author {
  @PrimaryKey() id!: number;
  @Property({ unique: true }) name!: string;
  @Linked() @OneToMany(() => Book, (book) => book.author) books = new Collection<Book>(this);
}

@Master()
@Entity()
class Tag {
  @PrimaryKey() id!: string;
}

@Master()
@Entity()
class Book {
  @PrimaryKey() id!: number;
  @Property() title!: string;
  @CheckIf((pages: number) => pages > 0, 'must be positive') @Property() pages!: number;
  @Linked() @ManyToOne(() => Author, { nullable: true }) author?: Rel<Author>;
  @Linked() @ManyToMany(() => Tag) tags = new Collection<Tag>(this);
}

export function startLibrary(
  { options, ...setup }: Partial<AppSetup> = {},
  more: readonly object[] = [],
): Promise<TestApp> {
  const entities = [Author, Tag, Book, ...more] as AppSetup['entities'];
  return startApp({ entities, options: { access: true, ...options }, ...setup });
}

/** Two authors, two tags and five books, with ids from 1. */
export async function restock(app: TestApp): Promise<void> {
  await app.sql('truncate author, tag, book restart identity cascade');
  await app.sql(`insert into author (name) values ('Ines'), ('Omar')`);
  await app.sql(`insert into tag (id) values ('new'), ('signed')`);
  await app.sql(`insert into book (title, pages, author_id) values
    ('Dunes', 300, 1), ('Attics', 120, 1), ('Eels', 500, 2), ('Clocks', 120, 2), ('Bees', 80, null)`);
}
