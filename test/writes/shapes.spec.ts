import { describe, expect, it } from '@jest/globals';
import { Collection, type Ref, type Rel } from '@mikro-orm/core';
import {
  Embeddable,
  Embedded,
  Entity,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryKey,
  Property,
} from '@mikro-orm/decorators/legacy';
import { Detail, Linked, Master, Owned } from 'fatcoach';
import { useApp } from '../support/index.js';
import { codeOf, column, count, faultsOf, rows } from './results.js';

/** Its details have keys of their own, hold its key as a plain value, and one of them is linked to from it. */
@Master()
@Entity()
class Poll {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'integer', version: true }) version!: number;
  @Linked() @ManyToOne(() => Choice, { nullable: true, deleteRule: 'no action' }) best?: Rel<Choice>;
  @Owned() @OneToMany(() => Choice, 'poll') choices = new Collection<Choice>(this);
  @Owned() @OneToMany(() => Round, 'poll') rounds = new Collection<Round>(this);
  @Owned() @OneToMany(() => Media, 'poll') media = new Collection<Media>(this);
}

@Detail()
@Entity()
class Choice {
  @PrimaryKey({ type: 'string' }) code!: string;
  @ManyToOne(() => Poll, { mapToPk: true }) poll!: number;
  @Property({ type: 'string', nullable: true, hidden: true }) audit?: string;
}

@Detail()
@Entity()
class Round {
  @ManyToOne(() => Poll, { primary: true, ref: true }) poll!: Ref<Poll>;
  @PrimaryKey({ type: 'integer' }) turn!: number;
  @Property({ type: 'integer', default: 0 }) votes!: number;
}

@Detail()
@Entity({ discriminatorColumn: 'kind', abstract: true })
abstract class Media {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Poll) poll!: Rel<Poll>;
}

@Entity({ discriminatorValue: 'film' })
class Film extends Media {
  @Property({ type: 'integer', nullable: true }) seconds?: number;
}

@Entity({ discriminatorValue: 'still' })
class Still extends Media {}

@Embeddable()
class Spot {
  @Property({ type: 'string' }) town!: string;
  @Property({ type: 'integer' }) floor: number = 0;
  @Property({ type: 'json', nullable: true }) extra?: unknown;
}

/** Nothing but its version could be written to raise it. */
@Master()
@Entity()
class Studio {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'integer', version: true }) version!: number;
  @Embedded(() => Spot, { nullable: true, object: true }) spot?: Spot;
  @Owned() @OneToOne(() => Sign, 'studio', { orphanRemoval: true }) sign?: Rel<Sign>;
  @Linked() @OneToMany(() => Easel, 'studio', { orphanRemoval: true, eager: true }) easels = new Collection<Easel>(
    this,
  );
}

@Detail()
@Entity()
class Sign {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @OneToOne({ entity: () => Studio, inversedBy: 'sign' }) studio!: Rel<Studio>;
}

@Master()
@Entity()
class Easel {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @ManyToOne(() => Studio) studio!: Rel<Studio>;
  @Linked() @ManyToOne(() => Easel, { nullable: true, deleteRule: 'no action' }) copyOf?: Rel<Easel>;
}

const app = useApp({
  entities: [Poll, Choice, Round, Media, Film, Still, Spot, Studio, Sign, Easel],
  options: { access: true },
  seed: `insert into poll (version) values (1);
   insert into choice (code, poll_id, audit) values ('yes', 1, 'kept'), ('no', 1, 'kept');
   update poll set best_code = 'yes';
   insert into round (poll_id, turn) values (1, 1), (1, 2);
   insert into media (kind, poll_id) values ('still', 1);
   insert into studio (version) values (1), (1);
   insert into sign (studio_id) values (1);
   insert into easel (studio_id) values (1), (1);`,
  resetEach: true,
});

describe('details with keys of their own', () => {
  it('are created with an owner whose key is generated', async () => {
    expect(await app.create('Poll { choices: [{ @id: "a" }, { code: "b" }], rounds: [{ turn: 5 }] }')).toEqual({
      '@id': 2,
      choices: [{ '@id': 'a' }, { '@id': 'b' }],
      rounds: [{ '@id': [2, 5] }],
    });
    expect(await column(app, `select poll_id from choice where code in ('a', 'b')`)).toEqual([2, 2]);
  });

  it('are patched, not replaced, where a saved list spells their key out', async () => {
    await app.update(
      'Poll @id == 1 { choices: [{ code: "yes" }, { code: "maybe" }], rounds: [{ turn: 2, votes: 4 }, { turn: 3 }] }',
    );
    expect(await rows(app, 'select code, audit from choice order by code')).toEqual([
      ['maybe', null],
      ['yes', 'kept'],
    ]);
    expect(await rows(app, 'select turn, votes from round order by turn')).toEqual([
      [2, 4],
      [3, 0],
    ]);
  });

  it('take one composite id or a list of them', async () => {
    await app.update(
      'Poll @id == 1 { rounds: @del [?poll, 1] @set { @id: [1, 2], votes: votes + 1 } @add { @id: [1, 7] } }',
      { poll: 1 },
    );
    expect(await rows(app, 'select turn, votes from round order by turn')).toEqual([
      [2, 1],
      [7, 0],
    ]);
    await app.update('Poll @id == 1 { rounds: @del ?ids }', {
      ids: [
        [1, 2],
        [1, 7],
      ],
    });
    expect(await count(app, 'round')).toBe(0);
  });

  it('keep their key, and the owner that is part of it', async () => {
    await app.create('Poll {}');
    expect(await faultsOf(app.fails.update('Round @id == [1, 1] { @parent: 2, turn: 9 }'))).toEqual([
      '@parent',
      'turn',
    ]);
    expect(await faultsOf(app.fails.update('Poll @id == 2 { rounds: @add { @id: [1, 9] } }'))).toEqual([
      'rounds.@add.@id',
    ]);
  });

  it('are upserted by their key', async () => {
    expect(await app.upsert('Round by @id [{ @id: [1, 2], votes: 3 }, { @parent: 1, turn: 4 }]')).toEqual([
      { '@id': [1, 2] },
      { '@id': [1, 4] },
    ]);
    expect(await rows(app, 'select turn, votes from round order by turn')).toEqual([
      [1, 0],
      [2, 3],
      [4, 0],
    ]);
  });
});

describe('a master that links to its own detail', () => {
  it('lets go of it in the statement that deletes it', async () => {
    expect(await codeOf(app.fails.update('Poll @id == 1 { choices: @del "yes" }'))).toBe('CONFLICT');
    await app.update('Poll @id == 1 { choices: @del "yes", best: "no" }');
    expect(await rows(app, 'select best_code, version from poll')).toEqual([['no', 2]]);
  });

  it('is deleted with it', async () => {
    await app.delete('Poll @id == 1');
    expect([await count(app, 'poll'), await count(app, 'choice'), await count(app, 'round')]).toEqual([0, 0, 0]);
  });
});

describe('details of several classes', () => {
  it('are told apart by @type', async () => {
    await app.update('Poll @id == 1 { media: [{ @id: 1, @type: "Still" }, { @type: "Film", seconds: 9 }] }');
    expect(await rows(app, 'select kind, seconds from media order by id')).toEqual([
      ['still', null],
      ['film', 9],
    ]);
  });

  it('need a class, and keep it', async () => {
    expect(await codeOf(app.fails.update('Poll @id == 1 { media: @add {} }'))).toBe('INVALID_QUERY');
    expect(await faultsOf(app.fails.update('Media @id == 1 { @type: "Film", seconds: 1 }'))).toEqual(['@type']);
    expect(await faultsOf(app.fails.update('Media @id == 1 { @type: "Film", seconds: seconds + 1 }'))).toEqual([
      '@type',
    ]);
    expect(await faultsOf(app.fails.create('Media { @type: "Poll", @parent: 1 }'))).toEqual(['@type']);
  });
});

describe('an embeddable', () => {
  const spot = async () => (await app.query('Studio @id == 1 { spot }')).spot;

  it('needs its required fields only when it comes to be', async () => {
    expect(await faultsOf(app.fails.update('Studio @id == 1 { spot: { floor: 2 } }'))).toEqual(['spot.town']);
    await app.update('Studio @id == 1 { spot: { town: "Gent", extra: { a: 1 } } }');
    await app.update('Studio @id == 1 { spot: { floor: spot.floor + 2, extra: { b: 2 } } }');
    expect(await spot()).toEqual({ town: 'Gent', floor: 2, extra: { b: 2 } });
    expect(await faultsOf(app.fails.update('Studio @id == 1 { spot: { floor: null, town: 5 } }'))).toEqual([
      'spot.floor',
      'spot.town',
    ]);
  });
});

describe('orphanRemoval', () => {
  it('deletes a row that loses its link, but not one that moves', async () => {
    await app.run(
      'update Studio @id == 2 { easels: @add 1 } update Studio @id == 1 { easels: [] } update Sign @id == 1 { @parent: 2 }',
    );
    expect(await rows(app, 'select id, studio_id from easel')).toEqual([[1, 2]]);
    expect(await column(app, 'select studio_id from sign')).toEqual([2]);
    expect(await column(app, 'select version from studio order by id')).toEqual([2, 2]);
  });

  it('takes rows along with their holder, however they refer to one another', async () => {
    const easels = Array.from({ length: 400 }, () => ({ studio: 1, copyOf: 1 }));
    await app.run('create Easel ?easels delete Studio @id == 1', { easels });
    expect([await count(app, 'easel'), await count(app, 'sign')]).toEqual([0, 0]);
  });
});
