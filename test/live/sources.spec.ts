import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService, RuntimeModelRecord, FcModelsService } from 'fatcoach';
import { mark, serve, table } from '../access/define.js';
import { type Json, startApp, useApp } from '../support/index.js';
import { ANN, BOB, board } from './board.js';
import { eventually, listen } from './listen.js';
import { settler } from './settle.js';

const CARD = 'Card @id == 1 { title, by: author.name, tags: count(tags), votes: count(notes.votes) }';
const FIRST = { '@id': 1, title: 'a', by: 'Ann', tags: 1, votes: 1 };

describe('a live query follows', () => {
  const { setup, entities } = board({}, { resetEach: true, options: { dryRun: true } });
  const { Card, Note, Person, Tag } = entities;
  const app = useApp(setup);
  const fc = () => app.nest.get(FcService);

  it.each([
    ['a field', 'update Card @id == 1 { title: "x" }', { title: 'x' }],
    ['a detail of a detail', 'create Vote { @parent: 1, up: false }', { votes: 2 }],
    ['the removal of a detail', 'delete Note @id == 1', { votes: 0 }],
    ['a detail that moves away', 'update Note @id == 1 { @parent: 2 }', { votes: 0 }],
    ['a linked row', 'update Person @id == 1 { name: "A" }', { by: 'A' }],
    ['a link that is added', 'update Card @id == 1 { tags: @add 2 }', { tags: 2 }],
    ['a link that is removed from its other side', 'update Tag @id == 1 { cards: @del 1 }', { tags: 0 }],
    ['a link that goes with its target', 'delete Tag @id == 1', { tags: 0 }],
    ['a reference that the database clears', 'delete Person @id == 1', { by: null }],
  ])('%s', async (_, script, change) => {
    const stream = await listen(app, CARD, ANN);
    await app.as(ANN).run(script);
    await stream.reaches({ ...FIRST, ...change });
    expect(stream.results()).toHaveLength(2);
  });

  it('a table that only its rule reads', async () => {
    const stream = await listen(app, 'Card group { n: count() }', BOB);
    await app.update('Board @id == 1 { seats: @add { who: "bob" } }');
    await stream.reaches({ n: 3 });
    await app.delete('Seat | who == "bob" |');
    await stream.reaches({ n: 0 });
  });

  it("the app's own flushes", async () => {
    const stream = await listen(app, CARD, ANN);
    const em = app.em();
    const card: Json = await em.findOneOrFail(Card, 1, { populate: ['tags'] as never });
    card.title = 'x';
    await em.flush();
    await stream.reaches({ ...FIRST, title: 'x' });
    card.tags.add(em.create(Tag, { name: 'new' }));
    card.author = em.create(Person, { name: 'New' });
    await em.flush();
    await stream.reaches({ ...FIRST, title: 'x', tags: 2, by: 'New' });
    const fresh = app.orm.em.fork({ freshEventManager: true });
    await fresh.remove(fresh.getReference(Note, 1)).flush();
    await stream.reaches({ ...FIRST, title: 'x', tags: 2, by: 'New', votes: 0 });
  });

  it('a flush of an entity that has moved since it was loaded', async () => {
    const em = app.em();
    const note: Json = await em.findOneOrFail(Note, 1);
    await app.as(ANN).update('Note @id == 1 { @parent: 2 }');
    const stream = await listen(app, 'Card @id == 2 { texts: max(notes, text) }', ANN);
    note.text = 'edited';
    await em.flush();
    await stream.reaches({ '@id': 2, texts: 'edited' });
    await em.remove(note).flush();
    await stream.reaches({ '@id': 2, texts: null });
  });

  it('what the database deletes in turn', async () => {
    const stream = await listen(app, 'Vote @id == 1 { up }', ANN);
    const em = app.em();
    await em.remove(em.getReference(Card, 1)).flush();
    await stream.reaches(null);
  });

  it('native SQL that the app reports', async () => {
    const stream = await listen(app, CARD, ANN);
    await app.sql('delete from card_tags');
    await fc().touch(Card);
    await stream.reaches({ ...FIRST, tags: 0 });
    await app.sql(`update person set name = 'native'`);
    await fc().touch('Person');
    await stream.reaches({ ...FIRST, tags: 0, by: 'native' });
    await expect(fc().touch('Nobody')).rejects.toThrow('the ORM knows none called Nobody');
  });

  it.each([
    ['a write', () => fc().trusted.update('Card @id == 1 { title: "x" }')],
    [
      'a nested flush',
      (em: Json) => em.transactional((inner: Json) => inner.assign(inner.getReference(Card, 1), { title: 'x' })),
    ],
    ['a touch', (em: Json) => em.nativeUpdate(Card, 1, { title: 'x' }).then(() => fc().touch(Card))],
  ])("%s in the app's transaction, once that commits", async (_, write) => {
    const stream = await listen(app, CARD, ANN);
    await app.em().transactional(async (em) => {
      await write(em);
      // Long enough for a run that came too early to be over.
      await new Promise((resolve) => setTimeout(resolve, 150));
    });
    await stream.reaches({ ...FIRST, title: 'x' });
  });

  it('and sends nothing for what is undone, hidden or of no effect', async () => {
    const [stream, settle] = [await listen(app, 'Card { title }', ANN), await settler(app)];
    await app.as(ANN).fails.run('update Card @id == 1 { title: "x" } delete Card @id == 9');
    await app.as(ANN).post('dry-run', { code: 'update Card @id == 1 { title: "x" }' }).expect(200);
    await app.as(BOB).update('Card @id == 3 { title: "x" }');
    await app.as(ANN).update('Card @id == 1 { body: "x" }');
    await settle();
    expect(stream.events.map(({ event }) => event)).toEqual(['result', 'ready']);
  });
});

it('the poll finds what nobody has reported', async () => {
  const app = await startApp(board({ pollMs: 50 }).setup);
  const stream = await listen(app, CARD, ANN);
  await app.sql(`update card set title = 'outside'`);
  await stream.reaches({ ...FIRST, title: 'outside' });
});

it('each run asks the rule functions again, on a manager that remembers nothing', async () => {
  const [Doc, Switch] = [table('Doc', { text: p.string() }), table('Switch', { isOn: p.boolean() })];
  const read = async () => ((await app.orm.em.findOneOrFail(Switch, 1)) as Json).isOn;
  const app = await serve([mark(Doc, {}, { access: { read, write: true } })], {
    unmarked: [Switch],
    options: { live: { pollMs: 50 } },
    seed: (em) => [em.create(Doc, { text: 'a' }), em.create(Switch, { isOn: true })],
  });
  const stream = await listen(app, 'Doc { text }');
  await app.em().nativeUpdate(Switch, 1, { isOn: false });
  await eventually(() => expect(stream.of('q', 'error')).toMatchObject([{ errorCode: 'FORBIDDEN' }]));
  await app.em().nativeUpdate(Switch, 1, { isOn: true });
  await eventually(() => expect(stream.results()).toHaveLength(2));
  expect(stream.events.map(({ event }) => event)).toEqual(['result', 'ready', 'error', 'result']);
});

it('entities that are defined at run time are followed, and so is their model', async () => {
  const app = await serve([], {
    unmarked: [RuntimeModelRecord],
    options: { runtimeModels: { pollMs: 0 }, live: { pollMs: 0 } },
  });
  const stream = await listen(app, 'Post { title }');
  expect(stream.of('q', 'error')).toMatchObject([{ errorCode: 'UNKNOWN_NAME' }]);
  const Post = {
    name: 'Post',
    role: 'master',
    access: { read: true, write: true },
    fields: { title: { type: 'text' } },
  };
  await app.nest.get(FcModelsService).apply({ entities: [Post] } as Json);
  await stream.reaches([]);
  await app.create('Post { title: "a" }');
  await stream.reaches([expect.objectContaining({ title: 'a' })]);
});
