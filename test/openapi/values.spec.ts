import { expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { NotFoundException } from '@nestjs/common';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { defineMarks } from 'fatcoach';
import { z } from 'zod';
import { connect } from '../mcp/client.js';
import { type Json, trustedScript, useApp } from '../support/index.js';
import { operation } from './model.js';

const Payment = defineEntity({
  name: 'Payment',
  embeddable: true,
  abstract: true,
  discriminatorColumn: 'kind',
  properties: { kind: p.string() },
});
const variant = { embeddable: true, extends: Payment } as const;
const Card = defineEntity({ ...variant, name: 'Card', discriminatorValue: 'card', properties: { digits: p.string() } });
const Cash = defineEntity({ ...variant, name: 'Cash', discriminatorValue: 'cash', properties: { till: p.integer() } });
const Spot = defineEntity({
  name: 'Spot',
  embeddable: true,
  properties: { city: p.string(), zip: p.string().nullable() },
});
const Sale = defineEntity({
  name: 'Sale',
  properties: {
    id: p.integer().primary(),
    tags: p.array(),
    scores: p.array(Number).columnType('integer[]'),
    paid: () => p.embedded([Card, Cash]).object(),
    refunded: () => p.embedded([Card, Cash]),
    parts: () => p.embedded([Card, Cash]).array(),
    spots: () => p.embedded(Spot).array(),
  },
});

const echo = (name: string, input: z.ZodType) =>
  operation(name, { input, access: true, readOnly: true }, ({ args }) => args);

const app = useApp({
  entities: [Payment, Card, Cash, Spot, Sale],
  providers: [
    echo('weigh', z.object({ grams: z.number() })),
    echo('labels', z.record(z.string(), z.string())),
    echo('both', z.object({ a: z.string().nullable() }).and(z.object({ b: z.number() }))),
    echo('narrowed', z.object({ n: z.union([z.string(), z.number(), z.null()]).and(z.number()) })),
    operation('absent', { access: true, readOnly: true, maxAge: 60 }, () => Promise.reject(new NotFoundException())),
  ],
  options: {
    access: true,
    openapi: true,
    mcp: true,
    marks: [defineMarks(Sale, { role: 'master' })],
    operations: { sales: 'query Sale { * }', parts: 'query Sale { paid { * }, refunded { * } }' },
  },
  seed: trustedScript(`create Sale {
    tags: ["a", null], scores: [null], paid: { kind: "card", digits: "1" }, refunded: { kind: "cash", till: 1 },
    parts: [{ kind: "cash", till: 2 }], spots: [{ city: "a" }]
  }`),
});

const documentOf = async (): Promise<Json> => (await app.get('openapi.json').expect(200)).body;

it.each(['sales', 'parts'])('the schema of %s takes nulls in a list, and keys that JSON lacks', async (name) => {
  const [{ components }, result] = [await documentOf(), await app.op(name)];
  const ajv = new Ajv2020({ allErrors: true });
  ajv.validate(components.schemas[`${name}.result`], result);
  expect(ajv.errors).toBeNull();
  expect(await (await connect(app, {})).call(`op_${name}`)).toEqual(result);
});

it('the schema document, of which types are generated, has no null in a list', async () => {
  const { signatures } = (await app.get('schema')).body.result;
  expect(signatures.sales.result.prefixItems[0].items.properties.tags.items).toEqual({ type: 'string' });
});

it.each([
  ['weigh?grams=10000000000000000000', { grams: 1e19 }],
  ['labels?a=1&b=true&c=[]', { a: '1', b: 'true', c: '[]' }],
  ['both?b=1', { a: null, b: 1 }],
  ['narrowed?n=1', { n: 1 }],
])('GET %s reads %j', async (path, result) => {
  await app.get(`op/${path}`).expect(200, { result });
});

it('an argument is required if any side of an intersection requires it', async () => {
  const { paths } = await documentOf();
  const requiredBy = (name: string): string[] =>
    paths[`/fc/op/${name}`].get.parameters.flatMap((each: Json) => (each.required ? each.name : []));
  expect([requiredBy('both'), requiredBy('narrowed')]).toEqual([['b'], ['n']]);
});

it("no cache may keep one caller's 404", async () => {
  await app.get('op/absent').expect(404).expect('Cache-Control', 'no-store');
});
