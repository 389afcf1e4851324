import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { byEngine, startApp, type Json } from '../support/index.js';
import { lotSetup, type SeenUpdate } from './odd-values.js';

/** A required field, and what is stored in it. */
const ODD: Record<string, [Json, string]> = {
  document: [p.json(), `'null'`],
  ...byEngine<Record<string, [Json, string]>>(
    {
      sent: [p.datetime(), `'0000-00-00 00:00:00'`],
      exact: [p.datetime(6), `'2024-05-01 10:00:00.345678'`],
      lit: [p.boolean(), '2'],
    },
    {
      postgresql: {
        ends: [p.datetime(), `'infinity'`],
        exact: [p.datetime(6), `'2024-05-01 10:00:00.345678Z'`],
        ratio: [p.double(), `'NaN'`],
        price: [p.decimal('string'), `'NaN'`],
      },
      sqlite: { sent: [p.datetime(), `'2024-06-01 10:00:00'`], lit: [p.boolean(), '2'] },
    },
  ),
};

it('odd stored values go back in a form, and stay as they are stored', async () => {
  const seen: SeenUpdate[] = [];
  const entries = Object.entries(ODD);
  const insert = `insert into lot (${entries.map(([name]) => name)}) values (${entries.map(([, [, sql]]) => sql)})`;
  const seed = byEngine(`set session sql_mode = 'ANSI_QUOTES'; ${insert}`, { postgresql: insert, sqlite: insert });
  const app = await startApp(
    lotSetup(Object.fromEntries(entries.map(([name, [field]]) => [name, field])), { seen, seed }),
  );
  const [stored] = await app.sql('select * from lot');

  const form = await app.query('Lot @id == 1 { * }');
  await app.update('Lot @id == 1 ?form', { form });
  await app.update('Lot @id == 1 ?form', { form: { ...form, name: 'b' } });
  expect(seen.map(({ changed }) => changed)).toEqual([['name']]);
  expect(await app.sql('select * from lot')).toEqual([{ ...stored, name: 'b', version: 2 }]);
});
