import { expect, it } from '@jest/globals';
import { createDatabase } from './database.js';

it('gives each test an empty database of its own', async () => {
  const [first, second] = await Promise.all([createDatabase(), createDatabase()]);
  await first.sql('create table note (id int)');
  await first.sql('insert into note values (1)');

  expect(await first.sql('select id from note')).toEqual([{ id: 1 }]);
  await expect(second.sql('select id from note')).rejects.toThrow(/note/);
  await Promise.all([first.drop(), second.drop()]);
});

it('runs outside UTC', () => {
  expect(new Date().getTimezoneOffset()).toBe(-345);
});
