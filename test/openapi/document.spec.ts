import { describe, expect, it } from '@jest/globals';
import { type INestApplication, VersioningType } from '@nestjs/common';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import supertest from 'supertest';
import { PLATFORMS } from '../nest/model.js';
import { type Json, type Requests, useApp } from '../support/index.js';
import { ANN, BOB, library } from './model.js';

const app = useApp(library({ openapi: true, explain: true }));

const documentOf = async (caller: Requests): Promise<Json> => (await caller.get('openapi.json').expect(200)).body;
const namesIn = ({ paths }: Json): string[] => Object.keys(paths).map((path) => path.replace('/fc/op/', ''));

/** Gives the faults of a value against a schema of the document. Ajv's strict mode refuses a malformed schema. */
function validatorOf({ components }: Json): (schema: object, value: unknown) => unknown[] {
  const ajv = new Ajv2020({ allowUnionTypes: true, strictTuples: false, formats: { bigint: true } });
  addFormats.default(ajv).addKeyword('components');
  return (schema, value) => (ajv.validate({ ...schema, components }, value) ? [] : (ajv.errors ?? []));
}

const schemaIn = (holder: Json): object => holder.content['application/json'].schema;

describe('the schemas', () => {
  const NEW_BOOK = { title: 'New', owner: 'ann', pages: 1, sold: '5', author: { name: 'Ada' }, notes: [{ text: 'n' }] };
  const TREE = { name: 'a', children: [{ name: 'b', children: [] }] };

  it.each<[string, object, number]>([
    ['book', { id: 1 }, 200],
    ['book', { id: 2 }, 200],
    ['book', { id: 3 }, 200],
    ['book', { id: 4 }, 200],
    ['among', { ids: [1, 2], where: { pages: { $gt: 1 } }, order: ['title desc'] }, 200],
    ['page', { cursor: null }, 200],
    ['totals', {}, 200],
    ['stock', { id: ['a', 1] }, 200],
    ['odd%20name%2F%281%29%2A', {}, 200],
    ['echo', { n: 1, text: 'a', pair: ['a', 1], tree: TREE }, 200],
    ['tree', TREE, 200],
    ['untyped', { any: [1] }, 200],
    ['add', { book: NEW_BOOK }, 200],
    ['add', { book: [NEW_BOOK, NEW_BOOK] }, 200],
    ['rename', { id: 2, title: 'b' }, 200],
    ['setPassword', { id: 2, password: 'c' }, 200],
    ['complain', { text: 'Slow' }, 200],
    ['wipe', {}, 200],
    ['page', { cursor: 'altered' }, 400],
    ['rename', { id: 2, title: 'x'.repeat(300) }, 400],
    ['add', { book: { ...NEW_BOOK, owner: 'bob' } }, 403],
    ['untyped', { fail: 'refuse' }, 403],
    ['rename', { id: 4, title: 'b' }, 404],
  ])('fit %s with %j and its answer, %d', async (name, args, status) => {
    const document = await documentOf(app.as(ANN));
    const [faults, { get, post }] = [validatorOf(document), document.paths[`/fc/op/${name}`]];
    const { body } = await app.as(ANN).post(`op/${name}`, { args }).expect(status);
    expect(faults(schemaIn(post.requestBody), { args })).toEqual([]);
    expect(faults(schemaIn(post.responses[status]), body)).toEqual([]);
    if (!get) return;

    // The same arguments, sent as the document says.
    const query = Object.entries(args).flatMap(([key, value]) => {
      const parameter = get.parameters.find((each: Json) => each.name === key);
      const isJson = parameter ? 'content' in parameter : typeof value === 'object';
      return value === null ? [] : [[key, isJson ? JSON.stringify(value) : String(value)]];
    });
    const answer = await app.as(ANN).get(`op/${name}`).query(Object.fromEntries(query)).expect(status);
    expect([answer.body, faults(schemaIn(get.responses[status]), answer.body)]).toEqual([body, []]);
  });

  it('refuse wrong answers', async () => {
    const document = await documentOf(app.as(ANN));
    const { responses } = document.paths['/fc/op/book'].get;
    const faults = validatorOf(document);
    const [book] = await app.as(ANN).op('book', { id: 1 });
    const changes = [
      ...[{ title: null }, { title: undefined }, { pages: 1.5 }, { sold: 1 }, { price: 9.9 }, { format: 'scroll' }],
      ...[{ inPrint: 'true' }, { tags: [1] }, { size: { width: '3' } }, { notes: null }, { other: 1 }],
      { author: { ...book.author, name: null } },
    ];
    const wrong = [[], [book, book], [[book]], ...changes.map((change) => [{ ...book, ...change }])];
    expect(wrong.filter((result) => faults(schemaIn(responses[200]), { result }).length === 0)).toEqual([]);
    expect(faults(schemaIn(responses[403]), { statusCode: 403, message: '', errorCode: 'NOT_FOUND' })).not.toEqual([]);
  });

  it.each<[string, object | undefined]>([
    ['long', undefined],
    ['long', { least: 'many' }],
    ['stock', { id: [1, 'a'] }],
    ['add', { book: { title: 'No pages', owner: 'ann' } }],
    ['add', { book: { title: 'a', owner: 'ann', pages: 1, notes: [{ text: null }] } }],
    ['tree', { name: 'a', children: [{ name: 1, children: [] }] }],
    ['setPassword', { id: 1, password: true }],
  ])('refuse %s with %j, as the server does', async (name, args) => {
    const document = await documentOf(app.as(ANN));
    const { requestBody } = document.paths[`/fc/op/${name}`].post;
    expect(validatorOf(document)(schemaIn(requestBody), { args })).not.toEqual([]);
    await app.as(ANN).post(`op/${name}`, { args }).expect(400);
  });
});

describe('each caller', () => {
  it('finds only the operations that they may use, whoever asked before', async () => {
    const [his, hers, visitors] = [await documentOf(app.as(BOB)), await documentOf(app.as(ANN)), await documentOf(app)];
    const without = (all: Json, some: Json) => namesIn(all).filter((name) => !namesIn(some).includes(name));
    expect(without(his, hers)).toEqual(['fees', 'audit', 'fire']);
    expect(without(hers, visitors)).toEqual(expect.arrayContaining(['mine', 'setPassword', 'sneak', 'purge']));
    expect(namesIn(visitors)).toEqual(expect.arrayContaining(['cached', 'complain', 'echo']));
    expect(await documentOf(app.as(BOB))).toEqual(his);
    for (const name of without(his, hers))
      await app
        .as(ANN)
        .post(`op/${name}`, { args: { id: 1 } })
        .expect(403);
  });

  it('finds no name that is closed to them', async () => {
    const fieldsOf = async (context: object) => {
      const { schemas } = (await documentOf(app.as(context))).components;
      return Object.keys(schemas['setPassword.result'].prefixItems[0].anyOf[0].properties).sort();
    };
    expect(await fieldsOf(BOB)).toEqual(['@id', 'fee', 'name', 'phone']);
    expect(await fieldsOf(ANN)).toEqual(['@id', 'name', 'phone']);
    expect(JSON.stringify(await documentOf(app.as(ANN)))).not.toMatch(/\bfee|auditors/);
  });

  it('may keep the document only for themselves', async () => {
    const { headers } = await app.as(ANN).get('openapi.json');
    expect(headers).toMatchObject({ 'cache-control': 'private, no-cache', vary: 'Authorization, Cookie' });
    await app.as(ANN).get('openapi.json').set('If-None-Match', headers.etag!).expect(304);
    await app.as(BOB).get('openapi.json').set('If-None-Match', headers.etag!).expect(200);
  });
});

it('has a GET only for what reads, and says what the app tells it', async () => {
  const securitySchemes = { token: { type: 'http', scheme: 'bearer' } };
  const titled = await app.twin(library({ openapi: { title: 'Library', version: '2.0', securitySchemes } }));
  const document = await documentOf(titled.as(ANN));
  expect(document).toMatchObject({
    info: { title: 'Library', version: '2.0' },
    security: [{ token: [] }],
    components: { securitySchemes },
  });
  expect(namesIn(document).filter((name) => !document.paths[`/fc/op/${name}`].get)).toEqual([
    'add',
    'rename',
    'wipe',
    'setPassword',
    'complain',
    'purge',
  ]);
  expect(document.paths['/fc/op/long'].get.description).toBe('Long books');
  expect(document.paths['/fc/op/page'].get.parameters[0]).toMatchObject({ name: 'cursor', required: false });
});

describe.each(PLATFORMS)('the paths on %s', (platform) => {
  it('have the global prefix and the version', async () => {
    const configure = (nest: INestApplication) =>
      nest.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: ['1', '2'] });
    const { url } = await app.twin(library({ openapi: true, path: 'the/data' }, { platform, configure }));
    for (const version of ['v1', 'v2']) {
      const { body } = await supertest(url).get(`/api/${version}/the/data/openapi.json?from=/a/b`).expect(200);
      expect(body.paths).toHaveProperty([`/api/${version}/the/data/op/cached`]);
      await supertest(url).get(`/api/${version}/the/data/op/cached`).expect(200);
    }
  });

  it('ask for the header that chooses the version', async () => {
    const configure = (nest: INestApplication) =>
      nest.enableVersioning({ type: VersioningType.HEADER, header: 'Api-Version', defaultVersion: '3' });
    const versioned = await app.twin({ platform, configure });
    const { paths } = await documentOf(versioned.withHeaders({ 'Api-Version': '3' }));
    expect(paths['/fc/op/cached'].get.parameters[0]).toMatchObject({
      name: 'Api-Version',
      required: true,
      schema: { enum: ['3'] },
    });
  });
});
