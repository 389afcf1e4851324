import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcModelsService, RuntimeModelRecord, WriteListener } from 'fatcoach';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import { type Json, onlyOn } from '../../support/index.js';
import { provider, values } from './tracker.js';

function hearing(target: Json) {
  const heard: Json[] = [];
  const afterCommit = ({ changes }: Json) => heard.push(...changes);
  return { heard, providers: [provider(WriteListener(target), { afterCommit })] };
}

onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite stores a key as it is given').describe(
  'a key that is rounded',
  () => {
    const slots = () => table('Slot', { id: p.datetime().length(0).primary(), n: p.integer() }, { keyed: true });
    const create = (ms: string) => `Slot { id: "2024-01-01T00:00:00.${ms}Z", n: 99 }`;

    it('cannot get round an invariant', async () => {
      const app = await serve([mark(slots(), {}, { invariants: [{ condition: 'n < 10' }] })]);
      expect((await app.fails.create(create('678'))).errorCode).toBe('INVALID_VALUE');
      expect(await values(app, 'select n from slot')).toEqual([]);
    });

    it('cannot get round a listener', async () => {
      const Slot = slots();
      const { heard, providers } = hearing(Slot);
      const app = await serve([mark(Slot)], { providers });
      expect((await app.fails.create(create('678'))).message).toContain('Give the key as it is stored');
      await app.create(create('000'));
      expect([await values(app, 'select n from slot'), heard.length]).toEqual([[99], 1]);
    });
  },
);

describe('a link to a row that an ORM filter hides', () => {
  it.each([
    [{ access: { read: true, write: true, change: 'not changed(team)' } }, 'FORBIDDEN'],
    [{ access: { read: true, write: true, change: '@old.team == null or not changed(team)' } }, 'FORBIDDEN'],
    [{ invariants: [{ condition: 'not changed(team)' }] }, 'INVALID_VALUE'],
  ])('is still held by %j', async (marks, errorCode) => {
    const live = { name: 'live', cond: { gone: false }, default: true };
    const Team = table('Team', { gone: p.boolean() }, { filters: { live } });
    const Player = table('Player', { n: p.integer(), team: () => p.manyToOne(Team).nullable() });
    const app = await serve([mark(Team), mark(Player, { team: LINKED }, marks)], {
      seed: 'insert into team (gone) values (true), (false); insert into player (n, team_id) values (0, 1)',
    });
    for (const team of ['null', '2'])
      expect((await app.fails.update(`Player @id == 1 { team: ${team} }`)).errorCode).toBe(errorCode);
    await app.update('Player @id == 1 { n: 1 }');
    expect(await app.sql('select n, team_id from player')).toEqual([{ n: 1, team_id: 1 }]);
  });
});

describe('changed() of an embeddable', () => {
  const frozen = (embed: (embeddable: Json) => Json) => {
    const Address = table('Address', { city: p.string().nullable() }, { embeddable: true });
    const Shop = table('Shop', { at: () => embed(p.embedded(Address)).nullable() });
    const access = { read: true, write: true, change: 'not changed(at)' };
    return serve([mark(Shop, {}, { access })], { unmarked: [Address] });
  };

  it('tells null from an empty one', async () => {
    const app = await frozen((at) => at.object());
    await app.create('Shop {}');
    expect((await app.fails.update('Shop @id == 1 { at: { city: null } }')).errorCode).toBe('FORBIDDEN');
  });

  it('stops the start-up for a list of them', async () => {
    await expect(frozen((at) => at.array())).rejects.toThrow('"changed" cannot compare "at"');
  });
});

it('the listener of one subclass hears a detail leave for another', async () => {
  const Work: Json = table(
    'Work',
    { kind: p.string(), notes: () => p.oneToMany(Note).mappedBy('work') },
    { abstract: true, discriminatorColumn: 'kind' },
  );
  const [Bug, Task] = ['Bug', 'Task'].map((name) => table(name, {}, { extends: Work, discriminatorValue: name }));
  const Note: Json = table('Note', { work: () => p.manyToOne(Work) });
  const { heard, providers } = hearing(Bug);
  const app = await serve([mark(Work, { notes: OWNED }), markDetail(Note, {}, { movable: true })], {
    unmarked: [Bug, Task],
    providers,
    seed: "insert into work (kind) values ('Bug'), ('Task'); insert into note (work_id) values (1)",
  });
  await app.update('Note @id == 1 { @parent: 2 }');
  expect(heard).toMatchObject([{ entity: 'Note', before: { work: 1 }, after: { work: 2 } }]);
});

it('a run-time model has invariants, change rules and listeners', async () => {
  const { heard, providers } = hearing('Post');
  const app = await serve([], { unmarked: [RuntimeModelRecord], options: { runtimeModels: true }, providers });
  const post = {
    name: 'Post',
    role: 'master',
    access: { read: true, write: true, change: '@old.state == "open"' },
    invariants: [{ condition: 'some(sections)', field: 'sections' }],
    fields: { state: { type: 'text' }, sections: { type: 'owned', entity: 'Section', many: true } },
  };
  const section = { name: 'Section', role: 'detail', fields: { text: { type: 'text' } } };
  await app.nest.get(FcModelsService).apply({ entities: [post, section] } as Json);

  expect((await app.fails.create('Post { state: "open" }')).issues).toMatchObject([{ path: 'sections' }]);
  const { '@id': id } = await app.create('Post { state: "done", sections: [{ text: "a" }] }');
  expect((await app.fails.update('Post @id == ?id { state: "open" }', { id })).errorCode).toBe('FORBIDDEN');
  expect(heard.map(({ after }) => after)).toMatchObject([{ state: 'done' }, { text: 'a', '@parent': id }]);
});
