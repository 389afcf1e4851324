import { beforeAll, describe, expect, it } from '@jest/globals';
import { UnauthorizedException, type CanActivate } from '@nestjs/common';
import { IdempotencyRecord } from 'fatcoach';
import { createClient, FcClientError, type Client, type Page } from 'fatcoach/client';
import { useApp } from '../support/index.js';
import { librarySetup } from './library.js';

let client: Client;
let received: Record<string, string>;

const doorman: CanActivate = {
  canActivate(context) {
    received = context.switchToHttp().getRequest().headers;
    if (received.authorization === 'expired') throw new UnauthorizedException('Sign in again.');
    return true;
  },
};

const operations = {
  'longest/top': 'query Book sort pages desc limit ?top { title }',
  discard: 'delete Book @id == ?id',
};
const options = { guards: [doorman], operations, idempotency: { caller: () => 'reader' }, dryRun: true };
const app = useApp(librarySetup({ options, entities: [IdempotencyRecord] }));
beforeAll(() => {
  client = createClient({ url: `${app.url}/fc/` });
});

describe('sending text', () => {
  it('has a method for each verb', async () => {
    expect(await client.create('Author { name: ?name }', { name: 'Yui' })).toEqual({ '@id': 3 });
    expect(await client.upsert('Author by name { name: "Yui" }')).toEqual({ '@id': 3 });
    expect(await client.update('Author @id == 3 { name: "Yuki" }')).toEqual({ '@id': 3 });
    expect(await client.query('Author @id == 3 { name }')).toEqual({ '@id': 3, name: 'Yuki' });
    expect(await client.delete('Author @id == 3')).toEqual({ '@id': 3 });
    expect(await client.query('Author @id == 3 { name }')).toBeNull();
  });

  it('runs scripts and operations, and reads the schema', async () => {
    expect(await client.run('a = create Author { name: "Yui" } query Author @id == ?a { name }')).toEqual([
      { '@id': 3 },
      { '@id': 3, name: 'Yui' },
    ]);
    expect(await client.op('longest/top', { top: 1 })).toEqual([[{ '@id': 3, title: 'Eels' }]]);
    expect(await client.schema()).toMatchObject({ masters: expect.arrayContaining(['Author', 'Book', 'Tag']) });
  });

  it('tries a script or an operation, and saves nothing', async () => {
    expect(await client.dryRun('delete Book | pages > ?pages |', { pages: 200 })).toEqual([{ count: 2 }]);
    expect(await client.dryRun({ op: 'discard' }, { id: 1 })).toEqual([{ '@id': 1 }]);
    expect(await app.sql('select id from book')).toHaveLength(5);
  });

  it('gives the refusal where the app explains it', async () => {
    const strict = await app.twin({ options: { access: { read: true, write: '$isStaff' }, explain: true } });
    await expect(createClient({ url: `${strict.url}/fc` }).delete('Book @id == 1')).rejects.toMatchObject({
      code: 'FORBIDDEN',
      refusal: { entity: 'Book', action: 'delete', rule: '$isStaff', phase: 'before', missing: ['isStaff'] },
    });
  });

  it('sends dates and bigints', async () => {
    const args = { id: 3n, since: new Date(0) };
    expect(await client.query('Book | @id == ?id and now() > ?since | { @id }', args)).toEqual([{ '@id': 3 }]);
  });

  it.each([NaN, Infinity, new Date('never')])('does not let %p clear a field', async (author) => {
    await expect(client.update('Book @id == 1 ?patch', { patch: { author } })).rejects.toThrow('"author" is');
    expect(await app.sql('select author_id from book where id = 1')).toEqual([{ author_id: 1 }]);
  });
});

describe('options', () => {
  it('asks for headers before each request, and lets a request override them', async () => {
    let token = 0;
    const headers = async (): Promise<Record<string, string | undefined>> => ({
      Authorization: `t${++token}`,
      'x-none': undefined,
    });
    const signedIn = createClient({ url: `${app.url}/fc`, headers });
    await signedIn.query('Tag { @id }');
    await signedIn.query('Tag { @id }');
    expect([received.authorization, received['x-none'], received['fc-read']]).toEqual(['t2', undefined, undefined]);
    await signedIn.query('Tag { @id }', {}, { headers: { authorization: 'mine' }, primary: true });
    expect(received).toMatchObject({ authorization: 'mine', 'fc-read': 'primary' });
  });

  it('writes once for one idempotency key', async () => {
    const send = (): Promise<unknown> =>
      client.create('Book { title: "Figs", pages: 9 }', {}, { idempotencyKey: 'figs' });
    expect([await send(), await send()]).toEqual([{ '@id': 6 }, { '@id': 6 }]);
    expect(await app.sql(`select id from book where title = 'Figs'`)).toEqual([{ id: 6 }]);
  });

  it('stops when its signal is aborted', async () => {
    const attempt = client.delete('Book @id == 1', {}, { signal: AbortSignal.abort() });
    await expect(attempt).rejects.toMatchObject({ name: 'AbortError' });
    expect(await app.sql('select id from book where id = 1')).toHaveLength(1);
  });
});

describe('errors', () => {
  it('carry the code, the hint and the place', async () => {
    const attempt = client.query('Book {\n  titel }');
    await expect(attempt).rejects.toBeInstanceOf(FcClientError);
    await expect(attempt).rejects.toMatchObject({
      status: 400,
      code: 'UNKNOWN_NAME',
      hint: 'Did you mean "title"?',
      location: { line: 2, column: 3, length: 5 },
      issues: [],
    });
  });

  it('carry the issues, and the statement of a script', async () => {
    await expect(client.run('query Tag { @id } create Book { title: "Figs", pages: 0 }')).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      statement: 1,
      issues: [{ path: 'pages', message: expect.stringContaining('must be positive') }],
    });
  });

  it("pass on a guard's refusal", async () => {
    await expect(client.query('Tag { @id }', {}, { headers: { authorization: 'expired' } })).rejects.toMatchObject({
      status: 401,
      code: 'HTTP_ERROR',
      message: 'Sign in again.',
    });
  });

  it.each([200, 502])('keep a page that a proxy sent with status %d', async (status) => {
    const proxied = createClient({ url: '/fc', fetch: async () => new Response('<html>', { status }) });
    await expect(proxied.query('Tag { @id }')).rejects.toMatchObject({ status, code: 'HTTP_ERROR', body: '<html>' });
  });
});

describe('cursor pages', () => {
  const FORWARD = 'Book sort pages limit ?size after ?cursor with cursors { @id }';
  const ids = ({ items }: Page<{ '@id': number }>): number[] => items.map((book) => book['@id']);

  async function collect(pages: AsyncIterable<unknown>): Promise<Page<{ '@id': number }>[]> {
    const all: Page<{ '@id': number }>[] = [];
    for await (const page of pages) all.push(page as Page<{ '@id': number }>);
    return all;
  }

  it('goes to the end, and back from a saved cursor', async () => {
    const forward = await collect(client.pages(FORWARD, { size: 2 }));
    expect(forward.map(ids)).toEqual([[5, 2], [4, 1], [3]]);
    const options = { cursor: forward.at(-1)?.prev, backward: true };
    const back = await collect(client.pages(FORWARD.replace('after', 'before'), { size: 2 }, options));
    expect(back.map(ids)).toEqual([
      [4, 1],
      [5, 2],
    ]);
  });

  it.each(['Book limit 2 with cursors { @id }', 'Book { @id }'])('does not loop for ever on %s', async (text) => {
    await expect(collect(client.pages(text))).rejects.toThrow('after ?cursor with cursors');
  });
});
