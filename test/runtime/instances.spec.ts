import { setTimeout as pause } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { onlyOn } from '../support/index.js';
import { master, startSite, TEXT } from './site.js';

const OPTIONAL = { ...TEXT, nullable: true };
const page = master('Page', { name: TEXT });
const longerPage = master('Page', { name: TEXT, note: OPTIONAL });

it('looks for a newer model when a request does not fit its own', async () => {
  const first = await startSite();
  const second = await first.another();
  await first.define(page);
  await second.create('Page { name: "a" }');
  await first.define(longerPage);
  await second.create('Page ?page', { page: { name: 'b', note: null } });
  expect(await second.query('Page @id == 1 { * }')).toHaveProperty('note');
  await first.define(page);
  expect(await second.query('Page @id == 1 { * }')).not.toHaveProperty('note');
  await first.define(master('Topic', {}));
  expect((await second.get('schema')).text).toContain('Topic');
});

it('starts before the table of definitions exists', async () => {
  const first = await startSite();
  await first.sql('drop table fc_runtime_model');
  const second = await first.another();
  expect(await second.models.read()).toEqual({ revision: 0, entities: [] });
  expect((await second.refusal({ entities: [page] })).errorCode).toBe('CONFLICT');
});

it('spends one statement on a query that fits', async () => {
  const site = await startSite();
  await site.define(page);
  site.takeSql();
  await site.query('Page { name }');
  expect(site.takeSql()).toHaveLength(1);
});

it('learns of a new rule by polling', async () => {
  const first = await startSite();
  await first.define(page);
  const second = await first.another({ runtimeModels: { pollMs: 20 } });
  const ask = async (): Promise<number> => (await second.post('query', { code: 'Page { name }' })).status;
  expect(await ask()).toBe(200);
  await first.define({ ...page, access: { read: false } });
  while ((await ask()) === 200) await pause(20);
  expect(await ask()).toBe(403);
});

it('finishes a request on the model that it began with', async () => {
  const arrived = Promise.withResolvers<void>();
  const gate = Promise.withResolvers<boolean>();
  const canActivate = (): Promise<boolean> => (arrived.resolve(), gate.promise);
  const first = await startSite();
  await first.define(page);
  const site = await first.another({ instructionGuards: [{ canActivate }] });
  await first.create('Page { name: "a" }');

  const inFlight = site.query('Page { * }');
  await arrived.promise;
  await site.define(longerPage);
  gate.resolve(true);
  expect((await inFlight)[0]).not.toHaveProperty('note');
  expect((await site.query('Page { * }'))[0]).toHaveProperty('note');
  expect([...site.orm.getMetadata()].filter(({ className }) => className === 'Page')).toHaveLength(1);
});

it('loses no write while the model changes under it', async () => {
  const site = await startSite();
  await site.define(page);
  let changing = true;
  let written = 0;
  const writers = [1, 2, 3].map(async () => {
    for (; changing; written++) await site.create('Page { name: "a" }');
  });
  const changes = async (): Promise<void> => {
    const fields: Record<string, typeof TEXT> = { name: TEXT };
    for (const name of 'abcde') await site.define(master('Page', Object.assign(fields, { [name]: OPTIONAL })));
  };
  await Promise.all([...writers, changes().finally(() => (changing = false))]);
  expect(await site.query('Page { name, e }')).toHaveLength(written);
});

const twoWriters = onlyOn(
  ['postgresql', 'mysql', 'mariadb'],
  'a wait for SQLite would block the process that both share',
);

twoWriters.it('takes changes from several instances one at a time', async () => {
  const first = await startSite();
  const second = await first.another();
  const outcomes = await Promise.all(
    [...'ABCDEF'].map((name, index) => (index % 2 ? first : second).define(master(name, {}))),
  );
  expect(outcomes.map(({ revision }) => revision).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  expect((await first.models.read()).entities.map(({ name }) => name).join('')).toBe('ABCDEF');
  expect((await first.refusal({ entities: [page], revision: 5 })).errorCode).toBe('CONFLICT');
  expect((await first.models.apply({ entities: [page], revision: 6 })).revision).toBe(7);
});

it("does not wait for itself inside the app's transaction", async () => {
  const site = await startSite();
  await site.define(page);
  const { trusted } = site.nest.get(FcService);
  await site.em().transactional(async () => {
    await expect(site.define(longerPage)).rejects.toThrow('inside a transaction');
    await expect(trusted.query('Topic { id }')).rejects.toMatchObject({ errorCode: 'UNKNOWN_NAME' });
    await trusted.create('Page { name: "a" }');
  });
  expect(await site.query('Page { name }')).toMatchObject([{ name: 'a' }]);
});
