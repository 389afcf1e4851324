import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it } from '@jest/globals';
import { warnings } from '../../access/define.js';
import { until, untilBlocked, whileLocked } from '../../support/activity.js';
import { byEngine, type Json, onlyOn, type TestApp, useApp } from '../../support/index.js';
import { begin, type Download, expectBroken, linesOf, ndjson, refusal } from './download.js';
import { COPIES, LARGE, librarySetup, statements, untilNoStatement } from './library.js';

let written: number;
beforeEach(() => void (written = 0));

const app = useApp(librarySetup({ options: { limits: ({ limits }: Json) => limits } }, () => written++));
const withServer = onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite has no server');

const SHORT = 'Copy limit 1 { no }';
/** Enough to stall a client, though not a database. */
const STALLING = 'Copy limit 300 { no, book { body } }';
const impatient = { limits: { timeoutMs: 50 } };

describe('a client that stalls', () => {
  it('holds up no other request, and later gets the rows of its snapshot', async () => {
    const download = await begin(app, STALLING);
    await app.update('Copy @id == 300 { no: 0 }');
    const rows = linesOf(await download.rest());
    await app.update('Copy @id == 300 { no: 300 }');
    expect(rows.map(({ no }) => no)).toEqual(Array.from({ length: 300 }, (_, index) => index + 1));
  });

  withServer.it('pauses the statement, which ends when the client leaves', async () => {
    const logged = warnings();
    const download = await begin(app, LARGE);
    // A second export of the same size gives the first all the time that it would need.
    await ndjson(app, LARGE);
    expect(await statements(app)).toHaveLength(1);
    download.leave();
    await untilNoStatement(app);
    expect(written - COPIES).toBeLessThan(COPIES / 2);
    expect(logged).toEqual([]);
  });

  it.each([1, 2])('leaves a pool of %i to other requests', async (max) => {
    const small = await app.twin({ orm: { ...librarySetup().orm, pool: { min: 0, max } } });
    const download = await begin(small, STALLING);
    expect(await small.query(SHORT)).toEqual([{ '@id': 1, no: 1 }]);
    expect(linesOf(await download.rest())).toHaveLength(300);
  });

  it('may take longer than `timeoutMs`', async () => {
    const download = await begin(app, STALLING, impatient);
    await sleep(impatient.limits.timeoutMs * 2);
    expect(linesOf(await download.rest())).toHaveLength(300);
  });

  it.each([
    ['many rows', STALLING],
    ['one long row', `Book { ${Array.from({ length: 250 }, (_, index) => `b${index}: body`).join(', ')} }`],
  ])('on %s is cut off at `exportTimeoutMs`', async (_, code) => {
    const logged = warnings();
    let download: Download | undefined;
    // A busy machine needs longer for the first byte.
    for (let exportTimeoutMs = 500; download?.status !== 200; exportTimeoutMs *= 2)
      download = await begin(app, code, { limits: { exportTimeoutMs } });
    await until(() => logged.length > 0);
    expect(logged).toEqual([expect.stringContaining('limits.exportTimeoutMs')]);
    await expectBroken(download);
    await untilNoStatement(app);
  });

  it('does not keep the app from closing', async () => {
    const closing = await app.twin();
    const download = await begin(closing, STALLING, impatient);
    await closing.close();
    await expectBroken(download);
    await untilNoStatement(app);
  });
});

onlyOn('postgresql', 'it looks at the locks of PostgreSQL').it(
  'a client that leaves before the first row ends the statement too',
  () =>
    whileLocked(app.database.url, 'lock table copy', async () => {
      const sent = app.post('export', { code: SHORT, format: 'csv' });
      sent.end(() => undefined);
      await untilBlocked(app.sql, 1);
      sent.abort();
      await untilBlocked(app.sql, 0);
    }),
);

describe('exports at once', () => {
  const BUSY = { statusCode: 503, errorCode: 'UNAVAILABLE', message: 'The server is busy with other exports.' };

  it('are four at most, and the next takes the place of one that leaves', async () => {
    const stalled: Download[] = [];
    while (stalled.length < 4) stalled.push(await begin(app, STALLING));
    expect(await refusal(app.as(impatient), SHORT)).toMatchObject(BUSY);
    expect(await app.query(SHORT)).toHaveLength(1);
    const waiting = ndjson(app, SHORT);
    stalled[0]?.leave();
    expect(await waiting).toHaveLength(1);
  });

  withServer.it('take half of the connections, and give them back on leaving', async () => {
    const small = await app.twin(
      librarySetup({ options: { limits: ({ limits }: Json) => limits }, orm: { pool: { max: 3 } } }),
    );
    for (let round = 0; round < 4; round++) {
      const download = await begin(small, LARGE);
      expect(await refusal(small.as(impatient), SHORT)).toMatchObject(BUSY);
      expect(await small.query(SHORT)).toHaveLength(1);
      download.leave();
    }
    await untilNoStatement(app);
  });
});

withServer.it('a database connection that is lost breaks the download, and no later request', async () => {
  await untilNoStatement(app);
  const download = await begin(app, LARGE);
  const [id] = await statements(app);
  await app.sql(byEngine(`select pg_terminate_backend(${id})`, { mysql: `kill ${id}` }));
  await expectBroken(download);
  expect(await ndjson(app, SHORT)).toHaveLength(1);
});

describe("the server's own time limit breaks a stalled download", () => {
  function appWith(setting: string): Promise<TestApp> {
    const onCreateConnection = (connection: Json) =>
      connection.executeQuery({ sql: `set ${setting}`, parameters: [], query: { kind: 'RawNode' } });
    return app.twin(librarySetup({ orm: { onCreateConnection } }));
  }

  onlyOn(['mysql', 'mariadb'], 'a setting of MySQL').it('net_write_timeout', async () => {
    const download = await begin(await appWith('net_write_timeout = 1'), LARGE);
    await untilNoStatement(app);
    await expectBroken(download);
  });

  onlyOn('postgresql', 'a setting of PostgreSQL').it('statement_timeout', async () => {
    const download = await begin(await appWith('statement_timeout = 1000'), LARGE);
    // It notices only once it can write again.
    await sleep(1000);
    await expectBroken(download);
  });
});
