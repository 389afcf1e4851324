import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, Filter, ManyToMany, ManyToOne, OneToMany, Unique } from '@mikro-orm/decorators/legacy';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Access, Detail, getInstruction, Linked, Master, Owned, type Context } from 'fatcoach';
import { Id, Maybe, Text } from '../mappings/shorthand.js';
import { trustedScript, useApp } from '../support/index.js';
import { outcome } from './outcome.js';

@Injectable()
class SeatGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.switchToHttp().getRequest().headers.barred !== getInstruction(context).action;
  }
}

@Master()
@Access({ read: 'name != "ghost"', write: true })
@Entity()
class Human {
  @Id() id!: number;
  @Text() name!: string;
  @Linked() @ManyToMany(() => Board, 'humans') boards = new Collection<Board>(this);
  @Linked() @OneToMany(() => Vote, 'human') votes = new Collection<Vote>(this);
}

@Master()
@Access({
  read: true,
  create: 'some(humans, @id == $me)',
  update: 'some(Seat, board == ^.@id and human == $me)',
  delete: true,
})
@Filter({ name: 'alive', cond: { gone: null }, default: true })
@Entity()
class Board {
  @Id() id!: number;
  @Maybe('boolean') gone?: boolean;
  @Linked() @ManyToMany({ entity: () => Human, pivotEntity: () => Seat }) humans = new Collection<Human>(this);
  @Owned() @OneToMany(() => Seat, 'board') seats = new Collection<Seat>(this);
}

@Detail({ guards: [SeatGuard] })
@Access({ read: 'secret != true' })
@Entity()
class Seat {
  @ManyToOne(() => Board, { primary: true }) board!: Rel<Board>;
  @Linked() @ManyToOne(() => Human, { primary: true }) human!: Rel<Human>;
  @Maybe('boolean') secret?: boolean;
}

@Master()
@Access({ read: true, write: true })
@Unique({ properties: ['topic', 'human'] })
@Entity()
class Vote {
  @Id() id!: number;
  @Text() topic!: string;
  @Linked() @ManyToOne(() => Human) human!: Rel<Human>;
}

@Master()
@Access({ read: 'keeper == $me', write: (context: Context) => context.staff === true })
@Entity()
class Ledger {
  @Id() id!: number;
  @Maybe('integer') keeper?: number;
  @Owned() @OneToMany(() => Page, 'ledger') pages = new Collection<Page>(this);
}

@Detail()
@Entity()
class Page {
  @Id() id!: number;
  @ManyToOne(() => Ledger) ledger!: Rel<Ledger>;
  @Access({ read: 'locked != true' }) @Owned() @OneToMany(() => Line, 'page') lines = new Collection<Line>(this);
  @Maybe('boolean') locked?: boolean;
}

@Detail()
@Access({ read: 'amount < 100', update: 'amount < 10' })
@Entity()
class Line {
  @Id() id!: number;
  @ManyToOne(() => Page) page!: Rel<Page>;
  @Maybe('integer') amount?: number;
}

@Master()
@Entity()
class Memo {
  @Id() id!: number;
  @Maybe('integer') keeper?: number;
}

const app = useApp({
  entities: [Human, Board, Seat, Vote, Ledger, Page, Line, Memo],
  options: {
    filtersMayLeave: ['alive'],
    access: { read: 'keeper == $me', write: (context: Context) => context.staff === true },
  },
  seed: trustedScript(`create Human [{ name: "ada" }, { name: "bo" }, { name: "ghost" }]
   create Board [{ seats: [{ human: 1 }, { human: 2, secret: true }, { human: 3 }] }, { seats: [{ human: 2 }] }]
   create Vote [{ topic: "tea", human: 1 }, { topic: "tea", human: 3 }]
   create Ledger { keeper: 1, pages: [
     { lines: [{ amount: 1 }, { amount: 50 }, { amount: 500 }] }, { locked: true, lines: [{ amount: 2 }] }] }
   create Ledger { keeper: 2, pages: [{ lines: [{ amount: 3 }] }] }
   create Memo [{ keeper: 1 }, { keeper: 2 }]`),
  resetEach: true,
});
const ada = (code: string) => outcome(app.as({ me: 1 }), code);
const staff = (code: string) => outcome(app.as({ me: 1, staff: true }), code);

describe('a marked pivot entity', () => {
  it.each([
    ['query Board { humans }', [{ humans: [1] }, { humans: [2] }]],
    [
      'query Human { boards, n: count(boards) }',
      [
        { boards: [1], n: 1 },
        { boards: [2], n: 1 },
      ],
    ],
    ['query Board | humans.name == "bo" | {}', [2]],
    ['query Human @id == 1 { peers: boards.humans { name } }', { peers: [{ name: 'ada' }] }],
    ['update Board @id == 1 { humans: [1] } query Board @id == 1 { n: count(seats) }', { n: 2 }],
    ['update Human @id == 1 { boards: @add 2 }', 'FORBIDDEN'],
    ['update Board @id == 1 { humans: @del 1 }', 'FORBIDDEN'],
  ])('has its rules applied from either side: %s', async (code, expected) => {
    expect(await ada(code)).toEqual(expected);
  });

  it.each(['query Board { humans }', 'query Human | boards.gone == true | {}'])(
    'is put to its guards: %s',
    async (code) => {
      expect(await outcome(app.withHeaders({ barred: 'read' }), code)).toBe('FORBIDDEN');
    },
  );

  it('is part of the new island that a create rule sees, where it is a detail', async () => {
    expect(await ada('create Board { humans: [1] }')).toBe(3);
    expect(await ada('create Board { humans: [2] }')).toBe('FORBIDDEN');
  });
});

describe('a row that leaves a filter in filtersMayLeave', () => {
  it('is still there for its own update rule', async () => {
    expect(await ada('update Board @id == 2 { gone: true }')).toBe('FORBIDDEN');
    expect(await ada('update Board @id == 1 { gone: true, humans: [] }')).toBe('FORBIDDEN');
    expect(await ada('update Board @id == 1 { gone: true } query Board {}')).toEqual([2]);
  });
});

describe('an upsert by a link', () => {
  it('needs a readable target, whether or not a row has it', async () => {
    expect(await ada('upsert Vote by topic, human { topic: "tea", human: 1 }')).toBe(1);
    expect(await ada('upsert Vote by topic, human { topic: "tea", human: 3 }')).toBe('NOT_FOUND');
    expect(await ada('upsert Vote by topic, human { topic: "jam", human: 3 }')).toBe('NOT_FOUND');
  });
});

describe('a detail two levels down', () => {
  it.each([
    ['query Line { may: can(update) }', [{ may: true }, { may: false }]],
    ['query Ledger { total: sum(pages.lines.amount) }', [{ total: 51 }]],
    ['update Line @id == 1 { amount: 9 }', 1],
    ['update Line @id == 1 { amount: 10 }', 'FORBIDDEN'],
    ['update Line @id == 2 { amount: 9 }', 'FORBIDDEN'],
    ['update Line @id == 4 { amount: 9 }', 'NOT_FOUND'],
    ['update Line @id == 1 { @parent: 2 }', 'FORBIDDEN'],
    ['update Line @id == 1 { @parent: 3 }', 'NOT_FOUND'],
    ['create Line { @parent: 2, amount: 1 }', 'FORBIDDEN'],
    ['update Ledger @id == 1 { pages: @set { @id: 1, lines: @set { @id: 2, amount: 9 } } }', 'FORBIDDEN'],
    ['update Ledger @id == 1 { pages: @set { @id: 1, lines: @del 3 } }', 'NOT_FOUND'],
    ['update Ledger @id == 1 { pages: @set { @id: 2, locked: false, lines: @add { amount: 1 } } }', 'FORBIDDEN'],
    ['delete Ledger @id == 1 returning { n: count(pages.lines) }', { n: 2 }],
  ])('meets each rule above it in: %s', async (code, expected) => {
    expect(await staff(code)).toEqual(expected);
  });
});

describe('a write that a rule refuses outright', () => {
  it.each([
    ['update Ledger @id == ? {}', 1, 2],
    ['update Page @id == ? {}', 1, 3],
    ['delete Line @id == ?', 1, 5],
    ['delete Memo @id == ?', 1, 2],
  ])('still does not find an unreadable row: %s', async (code, readable, unreadable) => {
    expect(await ada(code.replace('?', String(readable)))).toBe('FORBIDDEN');
    expect(await ada(code.replace('?', String(unreadable)))).toBe('NOT_FOUND');
  });
});
