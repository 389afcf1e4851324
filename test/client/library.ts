import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { CheckIf, Linked, Master } from 'fatcoach';
import type { AppSetup } from '../support/index.js';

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

const ROWS = `
  insert into author (name) values ('Ines'), ('Omar');
  insert into tag (id) values ('new'), ('signed');
  insert into book (title, pages, author_id) values
    ('Dunes', 300, 1), ('Attics', 120, 1), ('Eels', 500, 2), ('Clocks', 120, 2), ('Bees', 80, null)`;

/** Two authors, two tags and five books before each test, with ids from 1. `entities` are added to these. */
export function librarySetup({ options, entities = [] }: Partial<AppSetup> = {}): AppSetup {
  return {
    entities: [Author, Tag, Book, ...entities],
    options: { access: true, ...options },
    seed: ROWS,
    resetEach: true,
  };
}
