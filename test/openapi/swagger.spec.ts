import { describe, expect, it } from '@jest/globals';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { PLATFORMS } from '../nest/model.js';
import { type Json, useApp } from '../support/index.js';
import { ANN, library } from './model.js';

const swaggerOf = (nest: INestApplication): Json => SwaggerModule.createDocument(nest, new DocumentBuilder().build());

/** Each method and path of a named operation. */
function routesIn({ paths }: Json): string[] {
  const named = Object.keys(paths).filter((path) => path.includes('/op/') && !path.endsWith('{name}'));
  return named.flatMap((path) => Object.keys(paths[path]).map((method) => `${method} ${path}`));
}

describe.each(PLATFORMS)('@nestjs/swagger on %s', (platform) => {
  let beforeStart: Json;
  const configure = (nest: INestApplication) => (beforeStart = swaggerOf(nest.setGlobalPrefix('api')));
  const app = useApp(library({ openapi: true, mcp: true }, { platform, configure, base: 'api/fc' }));

  it('lists what a caller with no context may use, before the app starts and after', async () => {
    const { body: visitors } = await app.get('openapi.json');
    expect(routesIn(visitors)).toContain('get /api/fc/op/echo');
    expect(routesIn(beforeStart)).toEqual(routesIn(visitors));
    expect(swaggerOf(app.nest)).toEqual(beforeStart);
    expect(JSON.stringify(beforeStart)).not.toMatch(/\bfee|audit|password|purge/i);
  });

  it('adds no route of its own', async () => {
    expect(await app.op('cached')).toEqual((await app.get('op/cached').expect(200)).body.result);
  });

  it('has schemas in OpenAPI 3.0 that real answers fit', async () => {
    const hers = await app.twin({ ...library({ openapi: { swaggerContext: ANN } }), configure: undefined, base: 'fc' });
    const { paths } = swaggerOf(hers.nest);
    expect(JSON.stringify(paths)).not.toMatch(/"(\$ref|\$defs|const|prefixItems|type":"null|type":\[)/);
    expect(paths['/fc/op/long'].get).toMatchObject({
      operationId: 'FcOperationsController_get_long',
      tags: ['fc'],
      description: 'Long books',
      parameters: [{ in: 'query', name: 'least', required: true, schema: { type: 'integer' } }, {}, {}],
    });

    const ajv = addFormats.default(new Ajv({ formats: { bigint: true } }));
    const fits = (holder: Json, value: unknown) => ajv.validate(holder.content['application/json'].schema, value);
    const book = { title: 'New', owner: 'ann', pages: 1, weight: null, notes: [{ text: 'n' }] };
    const calls = [...[1, 2, 3, 4].map((id) => ['book', { id }]), ['totals', {}], ['add', { book }]] as [
      string,
      object,
    ][];
    for (const [name, args] of calls) {
      const { requestBody, responses } = paths[`/fc/op/${name}`].post;
      const { body } = await hers.as(ANN).post(`op/${name}`, { args }).expect(200);
      expect([name, fits(requestBody, { args }), fits(responses[200], body)]).toEqual([name, true, true]);
      expect(fits(responses[200], { result: [{ '@id': 'one' }] })).toBe(false);
    }
  });

  it('lists none where the app says so', async () => {
    const { nest } = await app.twin({ ...library({ openapi: { swaggerContext: false } }), configure: undefined });
    expect(routesIn(swaggerOf(nest))).toEqual([]);
  });
});
