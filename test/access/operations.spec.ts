import { describe, expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { startApp, useApp } from '../support/index.js';
import { ids, worldSetup } from '../world/rows.js';

describe('with onlyOperations', () => {
  const app = useApp(
    worldSetup({
      rules: { Person: { read: 'open', update: '@id == $me' } },
      onlyOperations: true,
      explain: true,
      operations: {
        ranked: 'query Person | rank >= ?least | { name }',
        'text-1': 'query Tag | rank >= ?least | { name }',
        rename: 'p = update Person @id == ?id { name: ?name } query Person @id == ?p { name }',
      },
    }),
  );

  it('runs an operation under the rules, and names the statement that failed', async () => {
    expect(ids((await app.op('ranked', { least: 2 }))[0])).toEqual([1]);
    expect(await app.as({ me: 3 }).op('rename', { id: 3, name: 'cyd' })).toEqual([
      { '@id': 3 },
      { '@id': 3, name: 'cyd' },
    ]);
    expect(await app.as({ me: 3 }).fails.op('rename', { id: 1, name: 'x' })).toMatchObject({
      errorCode: 'FORBIDDEN',
      statement: 0,
    });
  });

  it.each(['nothing', 'constructor', '__proto__'])('does not find the operation %s', async (name) => {
    expect((await app.fails.op(name)).errorCode).toBe('NOT_FOUND');
  });

  it('refuses all other text, well-formed or not', async () => {
    for (const route of ['query', 'run', 'delete', 'explain']) {
      for (const code of ['query Person { name }', 'query Person | rank >= ?least | { name }', '{{{']) {
        expect((await app.post(route, { code, args: { least: 0 } })).body.errorCode).toBe('FORBIDDEN');
      }
    }
  });

  it("takes the texts that the command found in a client's calls, however they are spaced", async () => {
    expect(ids(await app.query('Tag\n  | rank>=?least |\n  { name, }', { least: 2 }))).toEqual([2, 3]);
  });

  it("still runs the app's own text", async () => {
    expect(await app.nest.get(FcService).trusted.query('Person @id == 5 { rank }')).toEqual({ '@id': 5, rank: 2 });
  });
});

describe('start-up', () => {
  it('lists every rule and operation that does not compile', async () => {
    const rules = { Person: { read: 'nme == $me' }, 'Tag.name': { write: 'rank = 1' }, Team: { read: 'can(read)' } };
    const starting = startApp(worldSetup({ rules, operations: { broken: 'query Team { title }' } }));
    const { message } = await starting.catch((error) => error);
    for (const fault of [/Person: .*"name"/, /Tag\.name: .*==/, /Team \(read\): .*can/, /operations\.broken:1:14/]) {
      expect(message).toMatch(fault);
    }
  });
});
