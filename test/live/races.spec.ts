import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService, Operation } from 'fatcoach';
import { concatMap } from 'rxjs';
import { LINKED, mark, serve, table } from '../access/define.js';
import { untilBlocked, whileLocked } from '../support/activity.js';
import { type Json, onlyOn, startApp } from '../support/index.js';
import { ANN, board } from './board.js';
import { eventually, listen, type Listener } from './listen.js';
import { settler } from './settle.js';

const TITLE = 'Card @id == 1 { title }';

onlyOn('postgresql', 'it holds a read with an advisory lock').it.each([
  ['a query', { code: 'Card { held, last: max(notes, text) }' }],
  ['a batched relation', { code: 'Card { held, notes { text } }' }],
  ['a script', { op: 'both' }],
])('a write during the first read of %s is not missed', async (_, q) => {
  const held = p.integer().formula('(select 1 from pg_advisory_xact_lock_shared(1))').lazy();
  const Card: Json = table('Card', { held, notes: () => p.oneToMany(Note).mappedBy('card') });
  const Note: Json = table('Note', { text: p.string(), card: () => p.manyToOne(Card) });
  const app = await serve([mark(Card, { notes: { ...LINKED, fetch: 'batch' } }), mark(Note, { card: LINKED })], {
    options: { live: { pollMs: 0 }, operations: { both: 'query Card { held } query Note { text }' } },
    seed: `insert into card default values; insert into note (text, card_id) values ('old', 1)`,
  });
  const witness = await listen(app, 'Note { text }');
  let opening: Promise<Listener>;
  await whileLocked(app.database.url, 'select pg_advisory_xact_lock(1)', async () => {
    opening = listen(app, { q });
    await untilBlocked(app.sql, 1);
    await app.update('Note @id == 1 { text: "new" }');
    await witness.reaches([{ '@id': 1, text: 'new' }]);
  });
  const stream = await opening!;
  await eventually(() => expect(JSON.stringify(stream.last())).toContain('new'));
});

onlyOn(['postgresql', 'mysql', 'mariadb'], 'it needs two connections').describe('while a transaction is open', () => {
  it('a touch that does not know of it counts again at its commit', async () => {
    const { setup, entities } = board();
    const app = await startApp(setup);
    const [stream, settle] = [await listen(app, TITLE, ANN), await settler(app)];
    const em = app.em();
    await em.begin();
    await em.nativeUpdate(entities.Card, 1, { title: 'x' });
    await app.nest.get(FcService).touch(entities.Card);
    await settle();
    await em.commit();
    await stream.reaches({ '@id': 1, title: 'x' });
  });

  it('a row that an operation has loaded may move before it is edited', async () => {
    const [loaded, moved] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    @Operation('edit', { access: true })
    class Edit {
      async run() {
        const note: Json = await app.orm.em.findOneOrFail(entities.Note, 1);
        loaded.resolve();
        await moved.promise;
        note.text = 'edited';
      }
    }
    const { setup, entities } = board({}, { providers: [Edit] });
    const app = await startApp(setup);
    const stream = await listen(app, 'Card @id == 2 { last: max(notes, text) }', ANN);
    const editing = app.op('edit');
    await loaded.promise;
    await app.as(ANN).update('Note @id == 1 { @parent: 2 }');
    await stream.reaches({ '@id': 2, last: 'n1' });
    moved.resolve();
    await editing;
    await stream.reaches({ '@id': 2, last: 'edited' });
  });
});

it.each(['afterFlush', 'afterTransactionCommit'])('a flush counts though a subscriber throws in %s', async (event) => {
  let fails = false;
  const subscribers = [{ [event]: () => (fails ? Promise.reject(new Error('Mail is down.')) : undefined) }];
  const { setup, entities } = board({}, { orm: { subscribers } });
  const app = await startApp(setup);
  const stream = await listen(app, TITLE, ANN);
  const em = app.em();
  (em.getReference(entities.Card, 1) as Json).title = 'x';
  fails = true;
  await expect(em.flush()).rejects.toThrow();
  fails = false;
  await stream.reaches({ '@id': 1, title: 'x' });
});

it('a flush that a subscriber makes as the commit begins counts', async () => {
  let isDue = false;
  const beforeTransactionCommit = async ({ em }: Json) => {
    if (!isDue) return;
    isDue = false;
    em.getReference(entities.Card, 1).title = 'x';
    await em.flush();
  };
  const { setup, entities } = board({}, { orm: { subscribers: [{ beforeTransactionCommit }] } });
  const app = await startApp(setup);
  const stream = await listen(app, TITLE, ANN);
  await app.em().transactional(async () => (isDue = true));
  await stream.reaches({ '@id': 1, title: 'x' });
});

it('what an interceptor has loaded can still be saved after the stream has opened', async () => {
  const intercept = async (_: Json, next: Json) => {
    const person: Json = await app.orm.em.findOneOrFail(entities.Person, 1);
    return next.handle().pipe(concatMap(() => ((person.name = 'seen'), app.orm.em.flush())));
  };
  const { setup, entities } = board({}, { configure: (nest) => nest.useGlobalInterceptors({ intercept }) });
  const app = await startApp(setup);
  await (await listen(app, 'Person @id == 1 { name }')).reaches({ '@id': 1, name: 'seen' });
});
