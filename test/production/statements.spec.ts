import { describe, expect, it } from '@jest/globals';
import { startApp } from '../support/index.js';
import { ledgerSetup } from './ledger.js';

describe('the statements that the app sends', () => {
  it("are in MikroORM's query log, one for a query, with its values bound", async () => {
    const app = await startApp(ledgerSetup({ orm: { onQuery: (sql) => `${sql} /* ledger */` } }));
    app.takeSql();
    expect(await app.query('Account | name == ?name | { entries { amount } }', { name: 'Ada' })).toHaveLength(1);
    const log = app.takeSql();
    expect(log).toEqual([expect.stringMatching(/\$1.*\/\* ledger \*\/$/s)]);
    expect(log[0]).not.toContain('Ada');
  });

  it('take a bounded number of names, however many texts clients repeat', async () => {
    const app = await startApp(ledgerSetup({ orm: { pool: { max: 1 } } }));
    for (let n = 0; n < 220; n++) {
      // Twenty-two by ten shapes, since the names of keys and the values of literals need not reach the SQL.
      const code = `Account @id == 1 { n: balance${' + @id'.repeat(n % 22)}${' - @id'.repeat(Math.floor(n / 22))} }`;
      await app.query(code);
      await app.query(code);
    }
    expect(await app.em().execute('select count(*) from pg_prepared_statements')).toEqual([{ count: '200' }]);
  });
});
