import { describe, expect, it } from '@jest/globals';
import { Body, Controller, Post } from '@nestjs/common';
import supertest from 'supertest';
import { useApp } from '../support/index.js';
import { labelsIn, librarySetup, PLATFORMS, PUBLIC_SHELVES } from './model.js';

@Controller('other')
class OtherController {
  @Post('query')
  echo(@Body() body: unknown): unknown {
    return body;
  }
}

describe.each(PLATFORMS)('the routes on %s', (platform) => {
  const operations = { shelves: 'query Shelf { label }', titled: 'query Book | title == ?title | { title }' };
  const options = { operations, explain: ({ user }: { user?: string }) => user === 'u1' };
  const app = useApp(librarySetup({ platform, options, controllers: [OtherController] }));

  it('answers a nested query as JSON', async () => {
    const response = await app.post('query', { code: 'Shelf @id == ?id { books { title } }', args: { id: 1 } });
    expect(response.status).toBe(200);
    expect(response.headers['content-type']).toBe('application/json; charset=utf-8');
    const books = [
      { '@id': 1, title: 'Atlas' },
      { '@id': 2, title: 'Büchlein' },
    ];
    expect(response.body).toEqual({ result: { '@id': 1, books } });
  });

  it('answers null for a missing row', async () => {
    expect((await app.post('query', { code: 'Shelf @id == 99 { label }' })).body).toEqual({ result: null });
  });

  it('has a route for each verb', async () => {
    const { '@id': id } = await app.create('Shelf { label: "attic" }');
    await app.update('Shelf @id == ?id { label: "loft" }', { id });
    expect(await app.upsert('Shelf by label { label: "loft", books: [{ title: "Diary" }] }')).toEqual({ '@id': id });
    expect(await labelsIn(app)).toEqual(['hall', 'study', 'loft']);
    await app.delete('Shelf @id == ?id', { id });
    expect(await app.run('query Shelf { label }')).toEqual([PUBLIC_SHELVES]);
  });

  it('runs an operation, with or without arguments', async () => {
    expect(await app.op('shelves')).toEqual([PUBLIC_SHELVES]);
    expect(await app.op('titled', { title: 'Atlas' })).toEqual([[{ '@id': 1, title: 'Atlas' }]]);
  });

  it.each(['missing', 'constructor', '__proto__'])('has no operation called %s', async (name) => {
    expect(await app.fails.op(name)).toMatchObject({ statusCode: 404, errorCode: 'NOT_FOUND' });
  });

  it('describes the model, and keeps shared caches from storing it', async () => {
    const { body, headers } = await app.get('schema');
    expect(body.result.masters).toEqual(['Shelf']);
    expect(headers['cache-control']).toContain('private');
  });

  it('explains a query only to those whom the rule allows', async () => {
    const body = { code: 'query Shelf { label }' };
    const allowed = await app.as({ user: 'u1' }).post('explain', body);
    expect(allowed.body.result).toMatchObject([{ sql: expect.stringContaining('shelf'), plan: expect.any(String) }]);
    expect((await app.post('explain', body)).body).toMatchObject({ statusCode: 403, errorCode: 'FORBIDDEN' });
  });

  it('has no console unless asked', async () => {
    expect((await app.get('console')).status).toBe(404);
  });

  it("gives an error Nest's shape, with a hint and a place", async () => {
    expect(await app.fails.query('Shelf { lable }')).toEqual({
      statusCode: 400,
      error: 'Bad Request',
      errorCode: 'UNKNOWN_NAME',
      message: expect.stringContaining('lable'),
      hint: 'Did you mean "label"?',
      location: { line: 1, column: 9, length: 5 },
    });
  });

  it('names the failed statement and the faulty values', async () => {
    const error = await app.fails.run('query Shelf { label } create Shelf { label: null }');
    expect(error).toMatchObject({ errorCode: 'INVALID_VALUE', statement: 1, issues: [{ path: 'label' }] });
  });

  it('takes null for the arguments, and a charset in the content type', async () => {
    const response = await app
      .post('query', '{"code":"Shelf { label }","args":null}')
      .type('application/json; charset=UTF-8');
    expect(response.body).toEqual({ result: PUBLIC_SHELVES });
  });

  it('takes only "primary" in Fc-Read', async () => {
    expect(await app.withHeaders({ 'Fc-Read': 'primary' }).query('Shelf { label }')).toEqual(PUBLIC_SHELVES);
    const error = await app.withHeaders({ 'Fc-Read': 'primry' }).fails.query('Shelf { label }');
    expect(error.errorCode).toBe('BAD_REQUEST');
  });

  it.each([
    '',
    '{}',
    '[]',
    'null',
    '"Shelf { label }"',
    '{"code":1}',
    '{"query":"Shelf { label }"}',
    '{"code":"Shelf { label }","args":[1]}',
    '{"code":"Shelf { label }","args":"x"}',
    '{"code":"Shelf { label }"',
  ])('refuses the body %j', async (body) => {
    const response = await app.post('query', body).type('json');
    expect(response.body).toMatchObject({ statusCode: 400, errorCode: 'BAD_REQUEST' });
  });

  it.each([
    ['application/x-www-form-urlencoded', `code=${encodeURIComponent('Shelf { label: "form" }')}`],
    ['text/plain', JSON.stringify({ code: 'Shelf { label: "form" }' })],
    ['text/plain; application/json', JSON.stringify({ code: 'Shelf { label: "form" }' })],
    ['multipart/form-data; boundary=x', '--x--'],
  ])('writes nothing for a body of type %s', async (type, body) => {
    const response = await app.post('create', body).set('Content-Type', type);
    expect(response.body).toMatchObject({ statusCode: 400, errorCode: 'BAD_REQUEST' });
    expect(await labelsIn(app)).not.toContain('form');
  });

  it('runs no operation for a post without a content type', async () => {
    expect((await app.post('op/shelves')).body).toMatchObject({ statusCode: 400, errorCode: 'BAD_REQUEST' });
  });

  it('says how to raise the limit on the body', async () => {
    const error = await app.fails.query('Shelf { label }', { padding: 'x'.repeat(1_100_000) });
    expect(error).toMatchObject({ errorCode: 'LIMIT_EXCEEDED', hint: expect.stringContaining('useBodyParser') });
  });

  it("leaves the errors of the app's other routes alone", async () => {
    const response = await supertest(app.url).post('/other/query').type('json').send('{');
    expect(response.status).toBe(400);
    expect(response.body.errorCode).toBeUndefined();
  });
});
