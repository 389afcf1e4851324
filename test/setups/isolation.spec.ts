import { describe, expect } from '@jest/globals';
import { IsolationLevel, p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { LINKED, mark, markDetail, OWNED, serve, table, warnings } from '../access/define.js';
import { until } from '../support/activity.js';
import { databaseEngine, onlyOn, type AppSetup, type Json, type TestApp } from '../support/index.js';
import { column } from '../writes/results.js';
import { whileLocked } from '../writes/while-locked.js';
import { postgresSettings } from './sessions.js';

const { it } = onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite has one writer, and no levels');

const BOOK = 'Room @id == 1 | count(seats) < 1 | { seats: @add { who: "x" } }';

function rooms(orm?: AppSetup['orm']): Promise<TestApp> {
  const Seat = table('Seat', { who: p.string(), room: () => p.manyToOne(Room) });
  const Room: Json = table('Room', { visits: p.integer(), seats: () => p.oneToMany(Seat).mappedBy('room') });
  const Lamp = table('Lamp', { room: () => p.manyToOne(Room) });
  return serve([mark(Room, { seats: OWNED }), markDetail(Seat), mark(Lamp, { room: LINKED })], {
    orm,
    seed: 'insert into room (visits) values (0), (0)',
  });
}

const outcomeOf = (request: Promise<unknown>): Promise<string> =>
  request.then(
    () => 'done',
    (error) => error.errorCode ?? Promise.reject(error),
  );

/** PostgreSQL cannot tell a lock from a savepoint of any transaction that was open then, such as another test's. */
async function untilEarlierTransactionsEnd({ sql }: TestApp): Promise<void> {
  if (databaseEngine !== 'postgresql') return;
  const [{ id }] = await sql('select pg_current_xact_id()::text as id');
  await until(
    async () => (await sql('select where pg_snapshot_xmin(pg_current_snapshot()) > $1::xid8', [id])).length > 0,
  );
}

describe.each([IsolationLevel.READ_COMMITTED, IsolationLevel.REPEATABLE_READ, IsolationLevel.SERIALIZABLE])(
  "in the app's transaction at %s",
  (isolationLevel) => {
    /** `meanwhile` runs once the transaction has its snapshot. */
    const inTransaction = (
      app: TestApp,
      work: (fc: FcService['trusted']) => Promise<unknown>,
      meanwhile?: () => unknown,
    ) =>
      outcomeOf(
        app.em().transactional(
          async (em) => {
            await em.execute('select count(*) from lamp');
            await meanwhile?.();
            await work(app.nest.get(FcService).trusted);
          },
          { isolationLevel },
        ),
      ).catch((error) => (error.code === '40001' ? 'CONFLICT' : Promise.reject(error)));

    it('no increment is lost', async () => {
      const app = await rooms();
      const outcomes = await Promise.all(
        Array.from({ length: 8 }, () => inTransaction(app, (fc) => fc.update('Room @id == 1 { visits: visits + 1 }'))),
      );
      const done = outcomes.filter((each) => each === 'done').length;
      expect(outcomes.filter((each) => each !== 'done' && each !== 'CONFLICT')).toEqual([]);
      expect([done > 0, await column(app, 'select visits from room where id = 1')]).toEqual([true, [done]]);
    });

    it('a precondition sees the details that were added since the snapshot', async () => {
      const app = await rooms();
      expect(
        await inTransaction(
          app,
          (fc) => fc.update(BOOK),
          () => app.update(BOOK),
        ),
      ).toBe('CONFLICT');
      expect(await column(app, 'select who from seat')).toEqual(['x']);
    });

    it('a precondition sees them where the other write was under a savepoint, and began first', async () => {
      const app = await rooms();
      const other = app.em();
      await other.begin();
      await other.transactional(() => app.nest.get(FcService).trusted.update(BOOK));
      await app.update('Room @id == 2 { visits: 1 }');
      expect(
        await inTransaction(
          app,
          (fc) => fc.update(BOOK),
          () => other.commit(),
        ),
      ).toBe('CONFLICT');
      expect(await column(app, 'select who from seat')).toEqual(['x']);
    });

    it('a precondition holds among requests at once', async () => {
      const app = await rooms();
      const outcomes = await Promise.all(Array.from({ length: 8 }, () => inTransaction(app, (fc) => fc.update(BOOK))));
      expect([outcomes.toSorted(), await column(app, 'select who from seat')]).toEqual([
        [...Array(7).fill('CONFLICT'), 'done'],
        ['x'],
      ]);
    });

    it('writes go through where only other islands, or the same transaction, have changed', async () => {
      const app = await rooms();
      await app.update('Room @id == 1 { seats: @add { who: "before" } }');
      await untilEarlierTransactionsEnd(app);
      const work = async (fc) => {
        await fc.update('Room @id == 1 | count(seats) == 1 | { seats: @add { who: "first" } }');
        await fc.create('Lamp { room: 1 }');
        await fc.update('Room @id == 1 | count(seats) == 2 | { visits: 1, seats: @add { who: "second" } }');
        await fc.update('Seat @id == 1 { who: "changed" }');
      };
      expect(await inTransaction(app, work, () => app.update('Room @id == 2 { visits: 5 }'))).toBe('done');
      expect(await column(app, 'select who from seat order by id')).toEqual(['changed', 'first', 'second']);
    });
  },
);

onlyOn('postgresql', "MySQL's own default is repeatable read").it.each(['repeatable read', 'serializable'])(
  'under a default of %s, a write that waited for a lock sees what its holder added',
  async (level) => {
    const app = await rooms(postgresSettings(`default_transaction_isolation=${level}`));
    const change = `select from room for update; insert into seat (who, room_id) values ('first', 1)`;
    expect((await whileLocked(app, change, () => app.fails.update(BOOK))).errorCode).toBe('CONFLICT');
    expect(await column(app, 'select who from seat')).toEqual(['first']);
  },
);

onlyOn('postgresql', 'only it looks for who locked a row').it(
  'a master on a view is written at repeatable read, with a warning',
  async () => {
    const [app, logged] = [await rooms(), warnings()];
    await app.sql('alter table room rename to hall; create view room as select * from hall');
    const isolationLevel = IsolationLevel.REPEATABLE_READ;
    await app.em().transactional(() => app.nest.get(FcService).trusted.update(BOOK), { isolationLevel });
    expect([await column(app, 'select who from seat'), logged]).toEqual([
      ['x'],
      [expect.stringContaining('Room is on a view')],
    ]);
  },
);

onlyOn('postgresql', 'only it stores who shared a lock').it(
  'a lock that was shared since the snapshot is a conflict',
  async () => {
    const app = await rooms();
    const [reader, late] = [app.em(), app.em()];
    await reader.begin();
    await reader.execute('select from room for key share');
    await late.begin({ isolationLevel: IsolationLevel.REPEATABLE_READ });
    await late.execute('select 1');
    await app.update(BOOK);
    const outcome = await outcomeOf(late.transactional(() => app.nest.get(FcService).trusted.update(BOOK)));
    await Promise.all([reader.rollback(), late.commit()]);
    expect([outcome, await column(app, 'select who from seat')]).toEqual(['CONFLICT', ['x']]);
  },
);
