import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import type { LiveBus } from 'fatcoach';
import pg from 'pg';
import { mark, serve, table, warnings } from '../../access/define.js';
import { ANN, BOB, board, TITLES, titlesIn } from '../../live/board.js';
import { eventually, listen, type Listener } from '../../live/listen.js';
import { settler } from '../../live/settle.js';
import { until } from '../../support/activity.js';
import { afterTest, startApp, type TestApp, type TestDatabase } from '../../support/index.js';
import { type Cluster, startCluster } from '../../support/postgres-cluster.js';

const shows = (stream: Listener, ...titles: string[]) =>
  eventually(() => expect(titlesIn(stream.last())).toEqual(titles));
const rename = (app: TestApp, title: string) => app.as(ANN).update('Card @id == 1 { title: ?title }', { title });

describe("over PostgreSQL's bus", () => {
  it('a burst ends on its last state, in order, and runs nothing for another island', async () => {
    const { setup, asked } = board();
    const reader = await startApp(setup);
    const writer = await reader.twin(board().setup);
    const settle = await settler(reader, writer);
    await settle();
    const stream = await listen(reader, 'Card @id == 1 { n: count(notes) }', ANN);
    await listen(reader, 'Card @id == 3 { n: count(notes) }', BOB);
    asked.length = 0;
    await Promise.all(Array.from({ length: 30 }, () => writer.as(ANN).create('Note { @parent: 1, text: "x" }')));
    await stream.reaches({ '@id': 1, n: 31 });
    await settle();
    const counts = stream.results().map(({ n }) => n);
    expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
    expect(asked).not.toContain('bob');
  });

  it('a message has no value but keys, however many rows have changed', async () => {
    const reader = await startApp(board().setup);
    const writer = await reader.twin(board().setup);
    const heard: string[] = [];
    const client = new pg.Client(reader.database.url).on('notification', ({ payload }) => heard.push(payload!));
    await client.connect();
    afterTest(() => client.end());
    await client.query('listen fatcoach_live');

    const stream = await listen(reader, 'Card group { n: count() }', { user: 'secret' });
    await writer.update('Seat @id == 1 { who: "secret" }');
    await stream.reaches({ n: 2 });
    await writer
      .as({ user: 'secret' })
      .create('Card ?cards', { cards: Array(400).fill({ title: 'secret', board: 1 }) });
    await stream.reaches({ n: 402 });
    await eventually(() => expect(heard.join()).toMatch(/"seat".*"card"/));
    expect(heard.join()).not.toMatch(/secret|ann/);
  });

  it('the last write of an instance that closes is heard', async () => {
    const reader = await startApp(board().setup);
    const writer = await reader.twin(board().setup);
    const stream = await listen(reader, TITLES, ANN);
    for (const title of ['x', 'y']) await rename(writer, title);
    await writer.close();
    await shows(stream, 'b', 'y');
  });

  it('streams end up right after its connections are cut', async () => {
    warnings();
    const reader = await startApp(board().setup);
    const writer = await reader.twin(board().setup);
    const stream = await listen(reader, TITLES, ANN);
    for (const title of ['x', 'y', 'z']) {
      const cut = `select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and query ~ '^(listen|select pg_notify|select 1$)'`;
      await eventually(async () => expect(await reader.sql(cut)).not.toEqual([]));
      await rename(writer, title);
      await shows(stream, 'b', title);
    }
  });
});

describe("over a bus of the app's own", () => {
  const outages: Record<string, () => unknown> = {
    throws: () => Promise.reject(new Error('down')),
    'loses messages without a word': () => undefined,
  };

  it.each(Object.entries(outages))('streams end up right after it %s', async (_, outage) => {
    warnings();
    const listeners: ((message: string) => void)[] = [];
    let [isUp, missed] = [true, 0];
    const bus: LiveBus = {
      publish: (message) => (isUp ? listeners.forEach((listener) => listener(message)) : (missed++, outage())),
      subscribe: (listener) => void listeners.push(listener),
    };
    const reader = await startApp(board({ bus }).setup);
    const writer = await reader.twin(board({ bus }).setup);
    const stream = await listen(reader, TITLES, ANN);
    await rename(writer, 'x');
    await shows(stream, 'b', 'x');
    isUp = false;
    await rename(writer, 'y');
    await until(() => missed > 0);
    isUp = true;
    await shows(stream, 'b', 'y');
  });

  it('an app starts while it is down, and a message that cannot be read runs everything again', async () => {
    const logged = warnings();
    let [tries, deliver] = [0, undefined as ((message: string) => void) | undefined];
    const subscribe: LiveBus['subscribe'] = (listener) =>
      ++tries < 3 ? Promise.reject(new Error('down')) : void (deliver = listener);
    const app = await startApp(board({ bus: { publish: () => undefined, subscribe } }).setup);
    const stream = await listen(app, TITLES, ANN);
    await until(() => deliver !== undefined);
    for (const [index, message] of [
      '{"v":2}',
      'null',
      '{"v":1,"sender":"a","count":1,"tables":[{"table":"card","rows":[1,null]}]}',
    ].entries()) {
      await app.sql(`update card set title = 'x${index}' where id = 1`);
      deliver!(message);
      await shows(stream, 'b', `x${index}`);
    }
    expect(logged.filter((each) => each.includes('cannot receive changes'))).toHaveLength(1);
  });

  it('a text key stays off it, even one of digits', async () => {
    const sent: string[] = [];
    const Phone = table('Phone', { number: p.string().primary() }, { keyed: true });
    const bus: LiveBus = { publish: (message) => sent.push(message), subscribe: () => undefined };
    await (await serve([mark(Phone)], { options: { live: { bus } } })).create('Phone { number: "5550123" }');
    await eventually(() => expect(sent.join()).toContain('phone'));
    expect(sent.join()).not.toContain('5550123');
  });

  it('a message of version 1 is understood', async () => {
    let deliver: (message: string) => void;
    const { setup, asked } = board({
      bus: { publish: () => undefined, subscribe: (listener) => void (deliver = listener) },
    });
    const app = await startApp(setup);
    const [stream] = [await listen(app, TITLES, ANN), await listen(app, TITLES, BOB)];
    await (
      await settler(app)
    )();
    await app.sql(`update card set title = 'x' where id = 1`);
    asked.length = 0;
    deliver!(
      '{"v":1,"sender":"a","count":1,"tables":[{"table":"card","rows":[{"values":{"id":["1"],"board_id":["1"]}}]}]}',
    );
    await shows(stream, 'b', 'x');
    expect(asked).toEqual(['ann']);
  });
});

describe('with a server of its own', () => {
  let cluster: Cluster;
  let replica: TestDatabase;
  beforeAll(async () => {
    cluster = await startCluster();
    replica = await cluster.startReplica();
  });
  afterAll(() => cluster.stop());

  it('streams end up right while a replica lags, and after the database restarts', async () => {
    warnings();
    const reader = await startApp(
      board({}, { createDatabase: () => cluster.primary, orm: { replicas: [{ clientUrl: replica.url }] } }).setup,
    );
    const writer = await reader.twin(board().setup);
    await until(async () => (await replica.sql('select from card').catch(() => [])).length === 3);
    await replica.sql('select pg_wal_replay_pause()');
    await until(async () => (await replica.sql(`select where pg_get_wal_replay_pause_state() = 'paused'`)).length > 0);

    await rename(writer, 'w');
    const stream = await listen(reader, TITLES, ANN);
    await rename(writer, 'x');
    await shows(stream, 'b', 'x');
    expect(titlesIn(await reader.as(ANN).query(TITLES))).toEqual(['a', 'b']);

    let late: Listener;
    await cluster.restart(async () => (late = await listen(reader, TITLES, ANN)));
    expect(late!.of('q', 'error')).toMatchObject([{ errorCode: 'UNAVAILABLE' }]);
    await eventually(() => rename(writer, 'y'));
    for (const each of [stream, late!]) await shows(each, 'b', 'y');
    expect([...new Set(stream.results().map((cards) => cards[1].title))]).toEqual(['w', 'x', 'y']);
  });
});
