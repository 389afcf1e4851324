import { describe, expect, it } from '@jest/globals';
import { ChangeSetType, type EventSubscriber, p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { LINKED, mark, markDetail, OWNED, serve, table, warnings } from '../access/define.js';
import { outcome } from '../access/outcome.js';
import { byEngine, onlyOn, type Json } from '../support/index.js';
import { column, rows } from './results.js';

describe('a create with the key of a stored row', () => {
  it('is a conflict, whichever way that row came into the unit of work', async () => {
    const Topic: Json = table(
      'Topic',
      {
        slug: p.string().primary(),
        text: p.string(),
        see: () => p.manyToOne(Topic).nullable(),
        also: () => p.manyToMany(Topic),
      },
      { keyed: true },
    );
    const app = await serve([mark(Topic, { see: LINKED, also: LINKED }, { access: { read: true, create: true } })], {
      seed: `insert into topic (slug, text) values ('a', 'kept')`,
    });
    const plain = await app.fails.create('Topic { slug: "a", text: "x" }');
    expect(plain.errorCode).toBe('CONFLICT');
    for (const data of [
      '{ slug: "a", text: "x", see: "a" }',
      '{ slug: "a", text: "x", also: ["a"] }',
      '[{ slug: "b", text: "x", see: "a" }, { slug: "a", text: "x" }]',
    ]) {
      expect((await app.fails.create(`Topic ${data}`)).message.replace(' (at "[1]")', '')).toBe(plain.message);
    }
    expect(await rows(app, 'select slug, text from topic')).toEqual([['a', 'kept']]);
  });
});

function crates(subscriber?: EventSubscriber) {
  const filters = { alive: { name: 'alive', cond: { gone: false }, default: true } };
  const Crate = table(
    'Crate',
    { code: p.string().primary(), size: p.integer(), gone: p.boolean().default(false) },
    { keyed: true, filters },
  );
  return serve([mark(Crate), mark(table('Log', {}))], {
    orm: { subscribers: subscriber ? [subscriber] : [] },
    seed: `insert into crate (code, size) values ('a', 1), ('b', 2)`,
  });
}

const AS_SEEDED = [
  ['a', 1],
  ['b', 2],
];

onlyOn(['postgresql', 'sqlite'], "MySQL's triggers cannot skip a row").describe(
  'a statement that a trigger swallows',
  () => {
    const skip = (event: string, instead = 'select 1') =>
      byEngine(
        `create function skip() returns trigger language plpgsql as $$ begin ${instead.replace('select', 'perform')}; return null; end $$;
       create trigger skip before ${event} on crate for each row when (${event === 'insert' ? 'new' : 'old'}.size = 2) execute function skip()`,
        {
          sqlite: `create trigger skip before ${event} on crate when ${event === 'insert' ? 'new' : 'old'}.size = 2 begin ${instead}; select raise(ignore); end`,
        },
      );

    it.each([
      ['insert', 'create Crate { code: "c", size: 2 }'],
      ['update', 'update Crate @id == "b" { size: 5 }'],
      ['update', 'update Crate | true | { size: size + 5 }'],
      ['delete', 'delete Crate | true |'],
    ])('undoes the request, and is logged: %s by %s', async (event, code) => {
      const logged = warnings();
      const app = await crates();
      await app.em().execute(skip(event));
      expect(await outcome(app, `create Log {} ${code}`)).toBe('CONFLICT');
      expect([
        await rows(app, 'select code, size from crate order by 1'),
        await column(app, 'select id from log'),
      ]).toEqual([AS_SEEDED, []]);
      expect(logged).toEqual([expect.stringMatching(/a row of Crate, but the database did not apply/)]);
    });

    it('is no fault where the trigger deletes the row softly', async () => {
      const app = await crates();
      await app.em().execute(skip('delete', 'update crate set gone = true where code = old.code'));
      expect(await outcome(app, 'delete Crate | true |')).toEqual({ count: 2 });
      expect(await column(app, 'select code from crate where gone')).toEqual(['b']);
    });
  },
);

onlyOn('sqlite', 'only SQLite counts no rows for a view with triggers').it(
  'a view with triggers is written',
  async () => {
    const app = await crates();
    await app.em().execute('alter table crate rename to box');
    await app.em().execute('create view crate as select * from box');
    await app
      .em()
      .execute(
        'create trigger u instead of update on crate begin update box set size = new.size where code = old.code; end',
      );
    await app.update('Crate | true | { size: size + 1 }');
    expect(await column(app, 'select size from box order by 1')).toEqual([2, 3]);
  },
);

it('a key that matches several rows undoes the request', async () => {
  const app = await crates();
  await app.sql(`drop table crate; create table crate (code varchar(9), size integer, gone boolean);
    insert into crate values ('a', 1, false), ('a', 2, true)`);
  for (const code of ['update Crate @id == "a" { size: 7 }', 'delete Crate @id == "a"']) {
    expect(await outcome(app, code)).toBe('CONFLICT');
  }
  expect(await column(app, 'select size from crate order by 1')).toEqual([1, 2]);
});

describe('a subscriber', () => {
  it('may turn a delete into an update', async () => {
    const app = await crates({
      onFlush({ uow }) {
        for (const changeSet of uow.getChangeSets().filter(({ type }) => type === ChangeSetType.DELETE)) {
          changeSet.type = ChangeSetType.UPDATE;
          (changeSet.entity as Json).gone = true;
          uow.recomputeSingleChangeSet(changeSet.entity);
        }
      },
    });
    expect(await app.delete('Crate @id == "a"')).toEqual({ '@id': 'a' });
    expect(await column(app, 'select code from crate where gone')).toEqual(['a']);
  });

  it('that drops a delete undoes the request', async () => {
    const app = await crates({ beforeFlush: ({ uow }) => uow.getRemoveStack().clear() });
    expect(await outcome(app, 'delete Crate @id == "a"')).toBe('CONFLICT');
  });

  it('may send statements of its own on the same table', async () => {
    const app = await crates({
      afterUpdate: async ({ em, meta }) => void (await em.nativeUpdate(meta.class, {}, { size: 9 })),
    });
    await app.update('Crate @id == "a" { size: 3 }');
    expect(await column(app, 'select size from crate')).toEqual([9, 9]);
  });
});

onlyOn(['mysql', 'mariadb'], 'others end in an error where a snapshot is too old').describe(
  "in the app's transaction",
  () => {
    it('rules, preconditions and expressions see what was committed after its snapshot', async () => {
      const Till = table('Till', { shut: p.boolean(), slips: () => p.oneToMany(Slip).mappedBy('till') });
      const Slip = table('Slip', { till: () => p.manyToOne(Till), cents: p.integer() });
      const app = await serve(
        [mark(Till, { slips: OWNED }, { access: { read: true, write: 'not shut' } }), markDetail(Slip)],
        {
          seed: 'insert into till (shut) values (false), (false); insert into slip (till_id, cents) values (1, 1), (2, 1)',
        },
      );
      const fc = app.nest.get(FcService).as({ headers: {} });
      const outcomes = await app.em().transactional(async (em) => {
        await em.count(Till);
        await app.sql('update till set shut = true where id = 1; update slip set cents = 5');
        const codes = [
          'Slip @id == 1 { cents: 9 }',
          'Till @id == 2 | sum(slips.cents) == 1 | {}',
          'Slip @id == 2 { cents: cents - 4 } returning { cents }',
        ];
        const answers = [];
        for (const code of codes) answers.push(await fc.update(code).catch(({ status }) => status));
        return answers;
      });
      expect(outcomes).toEqual([403, 409, { '@id': 2, cents: 1 }]);
      expect(await column(app, 'select cents from slip order by id')).toEqual([5, 1]);
    });
  },
);
