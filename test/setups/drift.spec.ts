import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { LINKED, mark, serve, table, warnings } from '../access/define.js';
import { byEngine, onlyOn, type TestApp } from '../support/index.js';
import { column } from '../writes/results.js';

const withTypes = onlyOn(['postgresql', 'mysql', 'mariadb'], "SQLite cannot change a column's type");
const postgres = onlyOn('postgresql', 'MySQL converts such a value, as it does for the rest of the app');

function parcels(): Promise<TestApp> {
  const Parcel = table('Parcel', {
    label: p.string().nullable(),
    itemCount: p.integer().nullable(),
    price: p.decimal().nullable(),
    paid: p.boolean().nullable(),
    sentAt: p.datetime().nullable(),
    extras: p.json().nullable(),
  });
  const Claim = table('Claim', { parcel: () => p.manyToOne(Parcel) });
  return serve([mark(Parcel), mark(Claim, { parcel: LINKED })], {
    seed: `insert into parcel (label) values (null); insert into claim (parcel_id) values (1)`,
  });
}

async function retype(app: TestApp, name: string, type: string, value: string): Promise<void> {
  await app.sql(
    `alter table parcel drop column ${name}; alter table parcel add column ${name} ${type}; update parcel set ${name} = ${value}`,
  );
}

/** Each request is unavailable, and the log has one line for them all. */
async function expectDrift(
  requests: (() => Promise<{ errorCode: string; message: string }>)[],
  line: RegExp,
): Promise<void> {
  const logged = warnings();
  for (const request of [...requests, ...requests]) {
    expect(await request()).toMatchObject({
      errorCode: 'UNAVAILABLE',
      message: "The database does not match the app's entities.",
    });
  }
  expect(logged).toEqual([expect.stringMatching(line)]);
}

describe('a table that differs from its mapping', () => {
  withTypes.it.each([
    ['itemCount', 'item_count'],
    ['extras', 'extras'],
  ])('is unavailable where %s has become text, also to a prepared statement', async (field, name) => {
    const app = await parcels();
    for (let run = 0; run < 3; run++) await app.query(`Parcel { ${field} }`);
    await retype(app, name, 'varchar(20)', `'a "few"'`);
    const texts = [`Parcel { ${field} }`, `Claim { value: parcel.${field} }`, `Parcel @id == 1 { ${field} }`];
    const line =
      field === 'extras'
        ? byEngine(/Parcel\.extras: /, { mariadb: /Parcel/ })
        : /Parcel\.itemCount: .* is mapped as int/;
    await expectDrift(
      texts.map((text) => () => app.fails.query(text)),
      line,
    );
  });

  postgres.it.each([
    ['price', 'price', 'text', `'"'`, 'price > 1'],
    ['paid', 'paid', 'text', `'yes'`, 'paid'],
    ['paid', 'paid', 'int', '1', 'paid'],
    ['sentAt', 'sent_at', 'text', `'soon'`, 'sentAt < now()'],
    ['sentAt', 'sent_at', 'bigint', '1', 'sentAt < #2024-01-01'],
    ['itemCount', 'item_count', 'date', `'2024-01-01'`, 'itemCount > 1'],
  ])('is unavailable where %s (%s) has become %s', async (field, name, type, value, filter) => {
    const app = await parcels();
    await retype(app, name, type, value);
    const requests = [() => app.fails.query(`Parcel { ${field} }`), () => app.fails.delete(`Parcel | ${filter} |`)];
    await expectDrift(requests, new RegExp(`Parcel\\.${field}: its column "${name}" of "parcel" is`));
  });

  withTypes.it('does not blame a text that the column can no longer take', async () => {
    const app = await parcels();
    await retype(app, 'label', 'int', '1');
    const requests = [
      () => app.fails.create('Parcel { label: "a" }'),
      () => app.fails.update('Parcel @id == 1 { label: "a" }'),
    ];
    const read = () => app.fails.query('Parcel | label == ?label | { @id }', { label: 'a' });
    await expectDrift(byEngine([...requests, read], { mysql: requests }), /Parcel\.label: /);
  });

  it('is unavailable to a write of a column that is now generated', async () => {
    const app = await parcels();
    await app.sql(`alter table parcel drop column item_count;
      alter table parcel add column item_count int generated always as (length(label)) ${byEngine('stored', { sqlite: 'virtual' })}`);
    const requests = [
      () => app.fails.create('Parcel { itemCount: 1 }'),
      () => app.fails.update('Parcel @id == 1 { itemCount: 1 }'),
    ];
    await expectDrift(requests, /Parcel\.itemCount: .* is generated/);
    await app.update('Parcel @id == 1 { label: "abc" }');
    expect(await column(app, 'select item_count from parcel')).toEqual([3]);
  });

  it('names a missing column, also inside a transaction, which goes on', async () => {
    const app = await parcels();
    await app.sql('alter table parcel drop column item_count');
    const joined = () =>
      app.em().transactional(async (em) => {
        const error = await app.nest
          .get(FcService)
          .trusted.query('Parcel { itemCount }')
          .catch((thrown) => thrown.getResponse());
        await em.execute('select 1');
        return error;
      });
    await expectDrift([joined, () => app.fails.query('Parcel { itemCount }')], /Parcel\.itemCount: .* is missing/);
  });

  it('names a missing table', async () => {
    const app = await parcels();
    await app.sql('drop table claim');
    await expectDrift(
      [() => app.fails.query('Claim { @id }'), () => app.fails.create('Claim { parcel: 1 }')],
      /Claim: its table "claim" is missing/,
    );
  });

  it('names a required column that no property maps', async () => {
    const app = await parcels();
    await app.sql('delete from claim; alter table claim add column reason varchar(9) not null');
    await expectDrift(
      [() => app.fails.create('Claim { parcel: 1 }')],
      /Claim: the column "reason" of "claim" is required/,
    );
    expect(await column(app, 'select id from claim')).toEqual([]);
  });

  postgres.it.each(['numeric', 'float8'])(
    'is unavailable where a whole number has become a %s, and is NaN',
    async (type) => {
      const app = await parcels();
      await retype(app, 'item_count', type, `'NaN'`);
      const texts = ['Parcel { itemCount }', 'Claim { value: parcel.itemCount }'];
      await expectDrift(
        texts.map((text) => () => app.fails.query(text)),
        /Parcel\.itemCount: /,
      );
    },
  );

  postgres.it.each([
    ['label', 'int', '5'],
    ['label', 'jsonb', `'{}'`],
    ['sent_at', 'boolean', 'true'],
  ])('is unavailable to a write beside %s, which has become %s', async (name, type, value) => {
    const app = await parcels();
    await retype(app, name, type, value);
    await expectDrift([() => app.fails.update('Parcel @id == 1 { itemCount: 2 }')], new RegExp(`its column "${name}"`));
    expect(await column(app, 'select item_count from parcel')).toEqual([null]);
  });

  withTypes.it("leaves a broken check the client's fault beside JSON and a harmless difference", async () => {
    const app = await parcels();
    await retype(app, 'sent_at', 'date', 'null');
    await app.sql('alter table parcel add constraint parcel_item_count_check check (item_count > 0)');
    const data = 'extras: { a: 1 }, sentAt: "2024-01-01T00:00:00Z"';
    expect((await app.fails.create(`Parcel { itemCount: 0, ${data} }`)).issues).toMatchObject([{ path: 'itemCount' }]);
  });

  postgres.it("leaves a bad value the client's fault beside an identity, and keeps it out of the log", async () => {
    const Host = table('Host', { address: p.string().columnType('inet'), seenAt: p.datetime() });
    const app = await serve([mark(Host)], {
      seed: `drop table host; create table host (id int generated always as identity primary key, address inet, seen_at date);
        insert into host (address) values ('::1'), ('::2')`,
    });
    const logged = warnings();
    expect(
      (await app.fails.update('Host | true | { address: "secret", seenAt: #2024-01-01T00:00:00Z }')).errorCode,
    ).toBe('INVALID_VALUE');
    expect(logged).toEqual([expect.stringMatching(/^(?!.*secret).*type inet/)]);
  });

  postgres.it("leaves a bad value the client's fault where a string is mapped to a stricter column", async () => {
    const app = await parcels();
    await retype(app, 'label', 'uuid', 'null');
    expect((await app.fails.query('Parcel | label == ?label | { @id }', { label: 'a' })).errorCode).toBe(
      'INVALID_VALUE',
    );
  });
});
