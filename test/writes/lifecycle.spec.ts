import { beforeEach, describe, expect, it } from '@jest/globals';
import { Collection, type EventArgs, type EventSubscriber, type Rel } from '@mikro-orm/core';
import {
  BeforeCreate,
  BeforeDelete,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/decorators/legacy';
import { GoneException } from '@nestjs/common';
import { IsEmail, IsOptional, MinLength } from 'class-validator';
import { CheckIf, DeriveFrom, Detail, Linked, Master, Owned } from 'fatcoach';
import { z } from 'zod';
import { useApp } from '../support/index.js';
import { column, count, faultsOf, rows } from './results.js';

@Master()
@Entity()
class Author {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @IsEmail() @Property({ type: 'string' }) email: string;
  @Property({ type: 'string' }) handle: string;
  @IsOptional() @MinLength(3) @Property({ type: 'string', nullable: true }) motto?: string;
  @CheckIf(z.object({ size: z.number().min(8) })) @Property({ type: 'json', nullable: true }) layout?: unknown;
  @CheckIf(async (born: Date) => born.getUTCFullYear() > 1900, 'is too early')
  @Property({ type: 'datetime', nullable: true })
  born?: Date;
  @CheckIf((links: string[]) => links.every(Boolean)) @Property({ type: 'json', nullable: true }) links?: string[];

  constructor(email: string) {
    this.email = email;
    this.handle = email.split('@')[0]!;
  }
}

@Master()
@Entity()
class Essay {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string' }) heading!: string;
  @Property({ type: 'string' }) slug!: string;
  @Property({ type: 'string' }) stage: string = 'outline';
  @Property({ type: 'integer', onCreate: () => 0, onUpdate: (essay: Essay) => essay.edits + 1 }) edits!: number;
  @Property({ type: 'integer', version: true }) version!: number;
  @DeriveFrom(async (essay: Essay) => essay.parts.length) @Property({ type: 'integer' }) firstSize!: number;
  @DeriveFrom((_: Essay, context: { author?: number }) => context.author)
  @Linked()
  @ManyToOne(() => Author)
  author!: Rel<Author>;
  @Owned() @OneToMany(() => Part, 'essay') parts = new Collection<Part>(this);

  @BeforeCreate()
  makeSlug(): void {
    this.slug = this.heading.toLowerCase();
  }
}

@Detail()
@Entity()
class Part {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Essay) essay!: Rel<Essay>;
  @Property({ type: 'string' }) prose!: string;

  @BeforeDelete()
  protect(): void {
    if (this.prose === 'keep') throw new GoneException('This part stays.');
  }
}

let events: string[] = [];
const record =
  (event: string) =>
  ({ meta, entity }: EventArgs<{ id: number }>) =>
    void events.push(`${event} ${meta.className} ${entity.id}`);
const subscriber: EventSubscriber = {
  getSubscribedEntities: () => [Essay, Part],
  afterCreate: record('created'),
  afterUpdate: record('updated'),
  afterDelete: record('deleted'),
};

const app = useApp({
  entities: [Author, Essay, Part],
  options: { access: true },
  orm: { subscribers: [subscriber] },
  seed: `insert into author (email, handle) values ('ro@example.com', 'ro');
   insert into essay (heading, slug, stage, edits, first_size, author_id) values ('Tides', 'tides', 'draft', 0, 2, 1);
   insert into part (essay_id, prose) values (1, 'ebb'), (1, 'keep')`,
  resetEach: true,
});

beforeEach(() => {
  events = [];
});

describe("the entity's own code", () => {
  it('runs for a new row: initialisers, hooks, onCreate and derived values', async () => {
    await app
      .as({ author: 1 })
      .create('Essay [{ heading: "Moss", parts: [{ prose: "a" }] }, { heading: "Fern", stage: "done" }]');
    expect(
      await rows(app, 'select slug, stage, edits, first_size, author_id from essay where id > 1 order by id'),
    ).toEqual([
      ['moss', 'outline', 0, 1, 1],
      ['fern', 'done', 0, 0, 1],
    ]);
    expect(events).toEqual(['created Essay 2', 'created Essay 3', 'created Part 3']);
  });

  it('includes its constructor', async () => {
    await app.create('Author { email: "lu@example.com" }');
    expect(await column(app, 'select handle from author where id = 2')).toEqual(['lu']);
  });

  it('runs once for each row of an update, and for the master of a detail', async () => {
    await app.update(
      'Essay @id == 1 { heading: "Waves", parts: @add { prose: "flow" } @set { @id: 2, prose: "crest" } @del 1 }',
    );
    await app.update('Part | true | { prose: upper(prose) }');
    expect(events.sort()).toEqual([
      'created Part 3',
      'deleted Part 1',
      'updated Essay 1',
      'updated Essay 1',
      'updated Part 2',
      'updated Part 2',
      'updated Part 3',
    ]);
    expect(await rows(app, 'select heading, edits, version from essay')).toEqual([['Waves', 2, 3]]);
  });

  it('does not run for a patch that changes nothing', async () => {
    await app.update('Essay @id == 1 { heading: "Tides" }');
    expect([events, await column(app, 'select version from essay')]).toEqual([[], [1]]);
  });

  it('does not run for data that is refused', async () => {
    await app.fails.update('Essay @id == 1 { parts: @del 1 @add { prose: 5 } }');
    expect(events).toEqual([]);
  });

  it('may refuse with its own HTTP error', async () => {
    expect(await app.fails.delete('Essay @id == 1')).toMatchObject({ statusCode: 410, message: 'This part stays.' });
    expect(await count(app, 'part')).toBe(2);
  });

  it('is not blamed for tripping over a missing field', async () => {
    expect(await faultsOf(app.as({ author: 1 }).fails.create('Essay {}'))).toContain('heading');
    expect(await faultsOf(app.fails.create('Author {}'))).toContain('email');
  });

  it('gives a coded error where a derived value is missing or leads nowhere', async () => {
    expect((await app.fails.create('Essay { heading: "x" }')).errorCode).toBe('INVALID_VALUE');
    expect((await app.as({ author: 9 }).fails.create('Essay { heading: "x" }')).errorCode).toBe('NOT_FOUND');
  });
});

describe('checks', () => {
  it('of every kind report together', async () => {
    const data = { email: 'none', motto: 'ab', layout: { size: 2 }, born: '1850-01-01', links: 5 };
    const { issues = [] } = await app.fails.update('Author @id == 1 ?data', { data });
    expect(Object.fromEntries(issues.map(({ path, message }) => [path, message]))).toEqual({
      email: 'email must be an email',
      motto: expect.stringContaining('3 characters'),
      layout: expect.stringContaining('(at size)'),
      born: 'is too early',
      links: 'is not valid',
    });
  });

  it('leave nulls and omitted fields alone', async () => {
    await app.update('Author @id == 1 { motto: null, layout: null, born: #1950-01-01 }');
    expect(await app.em().findOne(Author, 1)).toMatchObject({ born: new Date('1950-01-01') });
  });
});
