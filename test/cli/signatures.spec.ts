import { beforeAll, describe, expect, it } from '@jest/globals';
import { z } from 'zod';
import { type JsonSchema, type SchemaDocument, signatureOf } from '#checker';
import { DEFAULT_LIMITS, parseScript } from '#language';
import { useApp } from '../support/index.js';
import { CASES, scriptOf } from './cases.js';
import { workshopSetup } from './workshop.js';

const app = useApp(workshopSetup());
let document: SchemaDocument;
beforeAll(async () => {
  document = (await (await fetch(`${app.url}/fc/schema`)).json()).result;
});

const signature = (code: string) => signatureOf(parseScript(code, { limits: DEFAULT_LIMITS }), document);
const faults = (schema: JsonSchema, value: unknown) => z.fromJSONSchema(schema).safeParse(value).error?.issues ?? [];

describe("a script's JSON Schemas", () => {
  it.each(CASES.map((each) => [scriptOf(each), each[3] ?? {}] as const))(
    'admit the arguments and the real answer of %s',
    async (code, args) => {
      const schemas = signature(code)!;
      expect(faults(schemas.args, args)).toEqual([]);
      expect(faults(schemas.result, await app.run(code, args))).toEqual([]);
    },
  );

  it('are exact', () => {
    expect(signature('query Job | state == ?s and due > ?since | { note, n: count(parts) }')).toEqual({
      args: {
        type: 'object',
        properties: { s: { enum: ['open', 'done'] }, since: { type: 'string', format: 'date-time' } },
        required: ['s', 'since'],
      },
      result: {
        type: 'array',
        prefixItems: [
          {
            type: 'array',
            items: {
              type: 'object',
              properties: {
                '@id': { type: 'string' },
                note: { anyOf: [{ type: 'string' }, { type: 'null' }] },
                n: { type: 'integer' },
              },
              required: ['@id', 'note', 'n'],
              additionalProperties: false,
            },
          },
        ],
        items: false,
        minItems: 1,
      },
    });
  });

  it.each([
    ['query Owner @id == ?id { name }', {}],
    ['query Owner @id == ?id { name }', { id: null }],
    ['query Job | ?where | sort ?order { due }', { where: 'late', order: [] }],
    ['create Job ?job', { job: { vehicle: 1 } }],
    ['create Job ?job', { job: { due: '2024-07-01T00:00:00Z', vehicle: 1, parts: [{ price: true }] } }],
    ['create Part ?part', { part: { price: 1 } }],
    ['create Car { plate: "x", owner: ?o }', { o: null }],
    ['update Job @id == 1 ?patch', { patch: { parts: { '@move': 1 } } }],
  ])('refuse, for %s, %j', (code, args) => {
    expect(faults(signature(code)!.args, args)).not.toEqual([]);
  });

  it('have no argument for a value of the context', () => {
    const code = 'update Job | note == $name and $isStaff | { note: ?name, due: $now }';
    const script = parseScript(code, { limits: DEFAULT_LIMITS, context: true });
    expect(signatureOf(script, document)?.args.required).toEqual(['name']);
  });

  it('are withheld where the script names what the caller may not see', () => {
    expect(signature('query Owner { debt }')).toBeUndefined();
  });
});
