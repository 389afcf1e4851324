import { describe, expect, it } from '@jest/globals';
import { startApp } from '../support/index.js';
import { addEssays, countEssays, EDITOR, pressSetup, times } from './press.js';

describe('limits.writeBytes', () => {
  const text = 'é'.repeat(500);

  it.each([
    ['a create', `create Essay [${times(11, () => '{ body: ?text }')}]`],
    ['an update', 'update Essay | true | { body: ?text }'],
    ['a computed value', 'update Essay | true | { body: concat(body, ?text) }'],
    ['a script', times(11, (n) => `update Essay @id == ${n + 1} { body: ?text }`).join(' ')],
  ])('counts a value for each row that gets it, in %s', async (_, code) => {
    const app = await startApp(pressSetup({ limits: { writeBytes: 10_500 } }));
    await addEssays(app, 11);
    const { errorCode, message } = await app.as(EDITOR).fails.run(code, { text });
    expect([errorCode, message]).toEqual(['LIMIT_EXCEEDED', expect.stringContaining('limits.writeBytes')]);
    expect([await countEssays(app), await countEssays(app, `body = 'x'`)]).toEqual([11, 11]);

    await app.as(EDITOR).update('Essay | @id <= 10 | { body: ?text }', { text });
    expect(await countEssays(app, `body = '${text}'`)).toBe(10);
  });
});

describe('a large write', () => {
  it('pastes long values into several statements', async () => {
    const app = await startApp(pressSetup());
    const text = String.raw`it's \ `.repeat(7_000);
    await app.as(EDITOR).create(`Essay [${times(90, () => '{ body: ?text }')}]`, { text });
    expect(app.takeSql().filter((sql) => sql.startsWith('insert')).length).toBeGreaterThan(1);
    expect(await app.sql('select distinct body from essay')).toEqual([{ body: text }]);
    expect(await countEssays(app)).toBe(90);
  });

  it.each([
    ['update', 'update Essay | true | { words: 0 }', 'words = 0', 400],
    ['delete', 'delete Essay | true |', '1 = 1', 0],
  ])('loads long rows for an %s as far as it must, and runs the hooks of each once', async (_, code, where, left) => {
    const flushed: number[] = [];
    const subscribers = [{ onFlush: ({ uow }) => void flushed.push(uow.getChangeSets().length) }];
    const app = await startApp(pressSetup({}, { orm: { subscribers } }));
    await addEssays(app, 400, 60_000);
    await app.as(EDITOR).run(code);
    expect(await countEssays(app, where)).toBe(left);
    expect(flushed.reduce((sum, rows) => sum + rows)).toBe(400);
    // Essays may refer to one another, so only the ORM can order their deletes.
    expect(Math.max(...flushed) < 400).toBe(left > 0);
  });

  it('deletes many rows that refer to one another, and keeps the others', async () => {
    const app = await startApp(pressSetup());
    await addEssays(app, 500);
    await app.sql('update essay set answers_id = id - 1 where id between 2 and 450');
    expect(await app.as(EDITOR).delete('Essay | @id <= 450 |')).toEqual({ count: 450 });
    expect(await countEssays(app)).toBe(50);
  });
});

describe('a create that its rule must refuse', () => {
  it.each(['{ owner: 2 }', '[{ owner: 1 }, { owner: 2 }]'])('inserts nothing: %s', async (data) => {
    const app = await startApp(pressSetup());
    const owner = app.as({ user: 1, editor: false });
    expect((await owner.fails.create(`Essay ${data}`)).errorCode).toBe('FORBIDDEN');
    expect(app.takeSql().filter((sql) => sql.startsWith('insert'))).toEqual([]);

    await owner.create('Essay { owner: 1 }');
    expect(await countEssays(app)).toBe(1);
  });
});
