import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { useApp } from '../support/index.js';
import { rows } from '../writes/results.js';
import { LINKED, mark, markDetail, modelSetup, OWNED, table } from './define.js';
import { outcome } from './outcome.js';

const Club = table('Club', {
  seats: () => p.oneToMany(Seat).mappedBy('club'),
  notes: () => p.oneToMany(Note).mappedBy('club'),
});
const Note = table('Note', { club: () => p.manyToOne(Club) });
const Desk = table('Desk', {});
const Seat = table('Seat', {
  club: () => p.manyToOne(Club),
  desk: () => p.manyToOne(Desk).nullable(),
  who: p.string(),
  chair: p.boolean().default(false),
});

// Ann chairs club 2, and only sits in club 1.
const seed = `insert into club (id) values (1), (2); insert into desk (id) values (1);
  insert into seat (club_id, who, chair) values (1, 'ann', false), (1, 'bob', true), (2, 'ann', true)`;

describe.each([
  ['a detail', true, 'some(club.seats, who == $me and chair)'],
  ['a detail whose rule names its entity', true, 'some(Seat, club == ^.club and who == $me and chair)'],
  ['a master', false, 'some(club.seats, who == $me and chair)'],
  ['a master whose rule names its entity', false, 'some(Seat, club == ^.club and who == $me and chair)'],
])('%s, where a chair may write the seats of a club', (_, isDetail, write) => {
  const access = { read: true, write: `${write} and count(club.seats) <= 3` };
  const app = useApp({
    ...modelSetup(
      [
        mark(Club, { seats: isDetail ? OWNED : LINKED }),
        mark(Desk),
        isDetail
          ? markDetail(Seat, { desk: LINKED }, { access })
          : mark(Seat, { club: LINKED, desk: LINKED }, { access }),
      ],
      { unmarked: [Note], seed },
    ),
    resetEach: true,
  });
  const ann = (code: string) => outcome(app.as({ me: 'ann' }), code);

  it.each([
    'create Seat { club: 1, who: "ann", chair: true }',
    'update Seat @id == 3 { club: 1 }',
    isDetail
      ? 'update Club @id == 1 { seats: @add { who: "ann", chair: true } }'
      : 'update Club @id == 1 { seats: @add 3 }',
  ])('cannot authorise itself: %s', async (code) => {
    const before = await rows(app, 'select * from seat order by id');
    expect(await ann(code)).toBe('FORBIDDEN');
    expect(await rows(app, 'select * from seat order by id')).toEqual(before);
  });

  it('is still written by the chair, who may repeat her club and change another link', async () => {
    expect(await ann('update Seat @id == 3 { club: 2, desk: 1 } returning { desk }')).toEqual({ desk: 1 });
    expect(await ann('create Seat { club: 2, who: "cy" } returning { who }')).toEqual({ who: 'cy' });
  });
});

describe('the finished island', () => {
  const app = useApp(
    modelSetup(
      [
        mark(Club, { seats: OWNED, notes: OWNED }, { access: { read: true, write: 'some(seats)' } }),
        markDetail(Seat, {}, { access: { create: 'some(club.seats, who == $me and chair)' } }),
        markDetail(Note, {}, { access: { create: 'count(club.notes) <= 1' } }),
      ],
      { unmarked: [Desk] },
    ),
  );
  const ann = (code: string) => outcome(app.as({ me: 'ann' }), code);

  it('still decides for a new island, for a quota, and for a master whose details are all replaced', async () => {
    expect(await ann('create Club { seats: [{ who: "ann", chair: true }] } returning { n: count(seats) }')).toEqual({
      n: 1,
    });
    expect(await ann('update Club @id == 1 { notes: [{}, {}] }')).toBe('FORBIDDEN');
    expect(await ann('update Club @id == 1 { notes: [{}] } returning { n: count(notes) }')).toEqual({ n: 1 });
  });
});
