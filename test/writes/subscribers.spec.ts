import { describe, expect, it } from '@jest/globals';
import { EntityManager, p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { mark, serve, table, warnings } from '../access/define.js';
import type { Json } from '../support/index.js';
import { rows, serveBoards } from './forms/board.js';

/** `subscriber` gets the app's injected manager. */
async function serveNotes(subscriber: (injected: Json, app: Json) => object, marks: Json = {}) {
  const Note = table('Note', { title: p.string(), slug: p.string().nullable() });
  const Audit = table('Audit', { n: p.integer() });
  const app = await serve([mark(Note, marks), mark(Audit)], { seed: 'insert into audit (n) values (0)' });
  const injected = app.nest.get(EntityManager);
  injected
    .getEventManager()
    .registerSubscriber(subscriber(injected, { Note, Audit, fc: app.nest.get(FcService).trusted }));
  return { app, injected, fc: app.nest.get(FcService).trusted };
}

/** Sends the titles that a manager has flushed when it hears of its commit. */
function outbox(sent: string[]) {
  const pending = new WeakMap<object, string[]>();
  return {
    afterCreate: ({ em, entity }: Json) => void pending.set(em, [...(pending.get(em) ?? []), entity.title]),
    afterTransactionCommit: ({ em }: Json) => void sent.push(...(pending.get(em)?.splice(0) ?? [])),
    afterTransactionRollback: ({ em }: Json) =>
      void sent.push(...(pending.get(em)?.splice(0) ?? []).map((title) => `undone ${title}`)),
  };
}

describe('subscribers', () => {
  it('get one manager in every event of a request, which is the injected one', async () => {
    const managers = new Set<unknown>();
    const { app } = await serveNotes((injected) => {
      const inside = ({ em }: Json) => void managers.add(em).add(injected.getContext());
      return {
        beforeFlush: inside,
        afterUpdate: inside,
        beforeTransactionCommit: inside,
        afterTransactionCommit: ({ em }: Json) => void managers.add(em),
      };
    });
    await app.run('create Note { title: "a" } update Note @id == 1 { title: "b" }');
    expect(managers.size).toBe(1);
  });

  it.each(['beforeFlush', 'afterCreate', 'afterFlush'])(
    'have what they do through the injected manager in %s saved',
    async (event) => {
      let isDone = false;
      const { app } = await serveNotes((injected, { Audit }) => ({
        async [event]() {
          if (isDone) return;
          isDone = true;
          (await injected.findOne(Audit, 1)).n++;
          injected.persist(injected.create(Audit, { n: 7 }));
        },
      }));
      await app.create('Note { title: "a" }');
      expect(await rows(app, 'select n from audit order by id')).toEqual([[1], [7]]);
    },
  );

  it('see no half-made row when a @DeriveFrom flushes or makes a request', async () => {
    let work = async (): Promise<unknown> => undefined;
    const seen: unknown[] = [];
    const { app } = await serveNotes(
      (injected, { Audit, fc }) => {
        work = async () => [
          await injected.persist(injected.create(Audit, { n: 1 })).flush(),
          await fc.query('Audit { n }'),
        ];
        return { beforeUpdate: ({ changeSet }: Json) => void seen.push({ ...changeSet.payload }) };
      },
      { slug: { derive: { from: async ({ title }: Json) => (await work(), `${title}!`), onUpdate: true } } },
    );
    await app.run('create Note { title: "a" } update Note @id == 1 { title: "b" }');
    expect(seen).toEqual([{ title: 'b', slug: 'b!' }]);
    expect(await rows(app, 'select n from audit order by id')).toEqual([[0], [1], [1]]);
  });

  it('see an update of the master with nothing in it when only its version rises', async () => {
    const seen: unknown[] = [];
    const onFlush = ({ uow }: Json) =>
      void seen.push(
        ...uow
          .getChangeSets()
          .map(({ name, payload, originalEntity }: Json) => [name ?? originalEntity.id, { ...payload }]),
      );
    const app = await serveBoards({ orm: { subscribers: [{ onFlush }] } });
    await app.update('Board @id == 1 { labels: @del 1 }');
    await app.update('Board | true | { labels: @add 3 }');
    expect(seen.map((each: Json) => each[1])).toEqual([{}, {}, {}]);
    expect(await rows(app, 'select lock_version from board order by id')).toEqual([[3], [2]]);
  });

  it('do not have what they decrypt in memory written', async () => {
    const [encrypt, decrypt] = [
      ({ entity }: Json) => void (entity.title = `#${entity.title}`),
      ({ entity }: Json) => void (entity.title = entity.title.slice(1)),
    ];
    const { app } = await serveNotes((_, { Note }) => ({
      getSubscribedEntities: () => [Note.class],
      beforeCreate: encrypt,
      afterCreate: decrypt,
      onLoad: decrypt,
    }));
    await app.run('create Note { title: "a" } create Note { title: "b" }');
    expect(await rows(app, 'select title from note order by id')).toEqual([['#a'], ['#b']]);
  });

  it('leave no entity that was loaded past the filters for a resolver to find', async () => {
    class Items {
      resolve = (lists: Json[]) =>
        Promise.all(
          lists.map(
            async ({ id }) =>
              (await app.nest.get(EntityManager).findOne<Json>(List, id, { populate: ['items'] })).items.length,
          ),
        );
    }
    const List: Json = table('List', { name: p.string(), items: () => p.oneToMany(Item).mappedBy('list').eager() });
    const Item: Json = table(
      'Item',
      { gone: p.boolean(), list: () => p.manyToOne(List) },
      { filters: { live: { name: 'live', cond: { gone: false }, default: true } } },
    );
    const app = await serve(
      [mark(List, { size: { computed: { type: 'integer', needs: ['name'], resolver: Items } } })],
      {
        unmarked: [Item],
        orm: { subscribers: [{ afterFlush: () => undefined }] },
        seed: `insert into list (name) values ('a'); insert into item (gone, list_id) values (true, 1), (false, 1)`,
      },
    );
    expect(await app.update('List @id == 1 { name: "b" } returning { size }')).toMatchObject({ size: 1 });
  });

  it('may turn the deletes of several rows with versions into updates', async () => {
    const onFlush = ({ uow }: Json) =>
      uow.getChangeSets().forEach((changeSet: Json) => {
        changeSet.type = 'update';
        changeSet.entity.gone = true;
        uow.recomputeSingleChangeSet(changeSet.entity);
      });
    const app = await serve([mark(table('Memo', { gone: p.boolean(), version: p.integer().version() }))], {
      orm: { subscribers: [{ onFlush }] },
      seed: 'insert into memo (gone) values (false), (false)',
    });
    await app.delete('Memo | true |');
    expect(await app.query('Memo { gone }')).toMatchObject([{ gone: true }, { gone: true }]);
  });

  it('cannot undo or repeat a write by failing after its commit', async () => {
    const logged = warnings();
    const { app } = await serveNotes(() => ({
      afterTransactionCommit: () => Promise.reject(new Error('The queue is down.')),
    }));
    expect(await app.create('Note { title: "a" }')).toEqual({ '@id': 1 });
    expect(logged).toContainEqual(expect.stringContaining('afterTransactionCommit: Error: The queue is down.'));
  });
});

describe("a write in the app's transaction", () => {
  const create = (fc: Json, title: string) => fc.create('Note { title: ?title }', { title });

  it('is announced when that commits, apart from what a savepoint undid', async () => {
    const sent: string[] = [];
    const { injected, fc } = await serveNotes(() => outbox(sent));
    await injected.fork().transactional(async (em) => {
      await create(fc, 'a');
      await em.transactional(() => create(fc, 'b'));
      await em
        .transactional(async () => (await create(fc, 'c'), Promise.reject(new Error('undo'))))
        .catch(() => undefined);
      await fc.run('create Note { title: "d" } delete Note @id == 99').catch(() => undefined);
      expect(sent).toEqual(['undone c', 'undone d']);
    });
    expect(sent).toEqual(['undone c', 'undone d', 'a', 'b']);
  });

  it('is not announced when that is undone, nor by the next one on its connection', async () => {
    const sent: string[] = [];
    const { injected, fc } = await serveNotes(() => outbox(sent));
    await injected
      .fork()
      .transactional(async () => (await create(fc, 'a'), Promise.reject(new Error('undo'))))
      .catch(() => undefined);
    await injected.fork().transactional(() => create(fc, 'b'));
    expect(sent).toEqual(['undone a', 'b']);
  });

  it('lets a subscriber write before the commit and read after it, also for a request that a hook made', async () => {
    const counts: number[] = [];
    const { app } = await serveNotes((injected, { Audit, fc }) => ({
      afterCreate: ({ entity }: Json) => entity.title === 'outer' && create(fc, 'inner'),
      beforeTransactionCommit: ({ em }: Json) => em.insert(Audit, { n: 1 }),
      afterTransactionCommit: async () => void counts.push(await injected.count(Audit)),
    }));
    await app.create('Note { title: "outer" }');
    expect(counts).toEqual([3, 3]);
  });
});
