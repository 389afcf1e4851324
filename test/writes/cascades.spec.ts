import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, OneToOne } from '@mikro-orm/decorators/legacy';
import { Detail, Linked, Master, Owned } from 'fatcoach';
import { Id, Maybe } from '../mappings/shorthand.js';
import { useApp } from '../support/index.js';
import { codeOf, column, count, rows } from './results.js';

@Master()
@Entity()
class Board {
  @Id() id!: number;
  @Owned({ replace: true }) @OneToOne(() => Theme, { nullable: true, deleteRule: 'cascade' }) theme?: Rel<Theme>;
  @Owned() @OneToMany(() => Lane, 'board') lanes = new Collection<Lane>(this);
  @Owned() @OneToMany(() => Task, 'board') tasks = new Collection<Task>(this);
  @Linked() @OneToMany(() => Guest, 'board', { orphanRemoval: true }) guests = new Collection<Guest>(this);
  @Linked() @OneToOne(() => Badge, { nullable: true, orphanRemoval: true }) badge?: Rel<Badge>;
}

@Detail()
@Entity()
class Theme {
  @Id() id!: number;
  @Maybe('string') tint?: string;
}

@Detail()
@Entity()
class Lane {
  @Id() id!: number;
  @ManyToOne(() => Board) board!: Rel<Board>;
}

@Detail()
@Entity()
class Task {
  @Id() id!: number;
  @ManyToOne(() => Board) board!: Rel<Board>;
  @Linked() @ManyToOne(() => Lane, { deleteRule: 'cascade' }) lane!: Rel<Lane>;
}

@Master()
@Entity()
class Guest {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Board) board!: Rel<Board>;
}

@Master()
@Entity()
class Badge {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Badge, { nullable: true, deleteRule: 'no action' }) follows?: Rel<Badge>;
}

const app = useApp({
  entities: [Board, Theme, Lane, Task, Guest, Badge],
  options: { access: true },
  seed: `insert into theme (tint) values ('teal');
   insert into badge (id) values (1);
   insert into board (id, theme_id, badge_id) values (1, 1, 1), (2, null, null);
   insert into lane (board_id) values (1), (1);
   insert into task (board_id, lane_id) values (1, 1), (1, 1);
   insert into guest (board_id) values (1), (1);`,
  resetEach: true,
});

describe("a cascade on an owner's key to its detail", () => {
  it.each([
    ['update Board @id == 1 { theme: null }', []],
    ['delete Theme @id == 1', []],
    ['create Theme { @parent: 1, tint: "plum" }', ['plum']],
  ])('leaves the owner after %s', async (code, tints) => {
    await app.run(code);
    expect([await count(app, 'board'), await count(app, 'task')]).toEqual([2, 2]);
    expect(await column(app, 'select tint from theme')).toEqual(tints);
  });
});

describe('a cascade', () => {
  it.each(['lanes: @del 1, tasks: @set { @id: 2, lane: 2 }', 'tasks: @set { @id: 2, lane: 2 }, lanes: [{ @id: 2 }]'])(
    'spares a row that the statement links elsewhere: %s',
    async (data) => {
      await app.update(`Board @id == 1 { ${data} }`);
      expect(await rows(app, 'select id, lane_id from task')).toEqual([[2, 2]]);
    },
  );

  it.each(['lanes: @del 2, tasks: @add { lane: 2 }', 'tasks: @set { @id: 1, lane: 2 }, lanes: @del 2'])(
    'does not swallow a row that the statement links to a deleted one: %s',
    async (data) => {
      expect(await codeOf(app.fails.update(`Board @id == 1 { ${data} }`))).toBe('NOT_FOUND');
      expect([await count(app, 'lane'), await count(app, 'task')]).toEqual([2, 2]);
    },
  );
});

describe('rows of one table that restrict one another', () => {
  it('are deleted together', async () => {
    await app.sql('insert into badge (id, follows_id) values (2, 1), (3, 2)');
    expect(await app.delete('Badge | @id > 1 |')).toEqual({ count: 2 });
  });
});

describe('orphanRemoval', () => {
  it('spares a row that one item of a list hands to another', async () => {
    await app.upsert('Board by @id [{ @id: 1, guests: [], badge: null }, { @id: 2, guests: @add 2, badge: 1 }]');
    expect(await rows(app, 'select id, board_id from guest')).toEqual([[2, 2]]);
    expect(await column(app, 'select badge_id from board order by id')).toEqual([null, 1]);
  });
});
