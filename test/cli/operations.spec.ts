import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { z } from 'zod';
import type { JsonSchema, OperationDocument } from '#checker';
import { CLIENT, Project } from './project.js';

const NOTE = { name: 'Note', type: 'master', id: { kind: 'integer' }, fields: {}, refs: {}, cols: {}, uniqueKeys: [] };
const BREAK_OUT = '*/ }; oops("\n\u2028`\\';

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const Shape = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('dot') }),
  z.object({ kind: z.literal('line'), length: z.number() }),
]);

const RESULTS: [schema: z.ZodType | JsonSchema, type: string][] = [
  [z.object({ a: z.int(), b: z.boolean().optional() }), '{ a: number; b?: boolean }'],
  [z.array(z.string().nullable()), '(string | null)[]'],
  [z.tuple([z.string(), z.number().optional()]), '[string, number?]'],
  [z.tuple([z.string()], z.enum(['x', 'y'])), `[string, ...('x' | 'y')[]]`],
  [z.literal([-1, true, null]), '-1 | true | null'],
  [Shape.array(), `({ kind: 'dot' } | { kind: 'line'; length: number })[]`],
  [z.record(z.string(), z.number()), '{ [key: string]: number }'],
  [z.record(z.enum(['a', 'b']), z.number()), '{ a: number; b: number }'],
  [z.partialRecord(z.enum(['a']), z.number()), '{ a?: number }'],
  [z.looseObject({ a: z.string() }), '{ a: string } & { [key: string]: unknown }'],
  [z.object({ at: z.iso.datetime(), any: z.unknown() }), '{ at: string; any: unknown }'],
  [{ type: 'string', nullable: true }, 'string | null'],
  [{ allOf: [{ type: ['string', 'number'] }, { type: 'string' }] }, 'string'],
  [{ $ref: '#/$defs/a~1b%20c', $defs: { 'a/b c': { const: 1 } } }, '1'],
  [{ anyOf: [{ type: 'string' }, { $ref: '#' }] }, 'unknown'],
  [{ $ref: '#/$defs/a', $defs: { a: { $ref: '#/$defs/b' }, b: { $ref: '#/$defs/a' } } }, 'unknown'],
  [{ $ref: 'other.json#/a' }, 'unknown'],
  [{ $ref: '#/constructor' }, 'unknown'],
  [{ type: BREAK_OUT, enum: 1, anyOf: 'x' }, 'unknown'],
  [
    {
      properties: { [BREAK_OUT]: { $ref: `#/$defs/;{`, description: BREAK_OUT } },
      $defs: { ';{': { const: BREAK_OUT } },
    },
    `{ ${JSON.stringify(BREAK_OUT)}?: ${JSON.stringify(BREAK_OUT)} }`,
  ],
];

const jsonSchema = (schema: z.ZodType | JsonSchema, io: 'input' | 'output' = 'output'): JsonSchema =>
  schema instanceof z.ZodType ? z.toJSONSchema(schema, { io }) : schema;

describe("the types of the app's own operations", () => {
  let project: Project;
  beforeEach(() => void (project = new Project()));
  afterEach(() => project.remove());

  async function expectToCompile(signatures: Record<string, OperationDocument>, code: string): Promise<void> {
    const operations = [...Object.keys(signatures), 'constructor'];
    const document = { version: 1, masters: ['Note'], all: { Note: NOTE }, functions: [], operations, signatures };
    project.write({
      'schema.json': JSON.stringify(document),
      'src/app.ts': `import { typeOf } from 'same';\n${CLIENT}${code}`,
    });
    expect(await project.fatcoach(['generate', '-s', 'schema.json'])).toMatchObject({ code: 0 });
    expect(project.compile()).toBe('');
  }

  it('follow from their JSON Schemas, whatever those hold', async () => {
    const name = (index: number): string => `${index}${BREAK_OUT}`;
    const signatures = RESULTS.map(([schema], index) => [
      name(index),
      { description: BREAK_OUT, result: jsonSchema(schema) },
    ]);
    const lines = RESULTS.map(
      ([, type], index) => `typeOf(await api.op(${JSON.stringify(name(index))})).is<${type}>();`,
    );
    await expectToCompile(Object.fromEntries(signatures), lines.join('\n'));
  });

  it('may contain themselves, and check the arguments', async () => {
    const input = z.object({ tree: Tree, at: z.iso.datetime(), extra: z.json().optional(), top: z.int().default(3) });
    await expectToCompile(
      { plant: { args: jsonSchema(input, 'input'), result: jsonSchema(Tree) }, bare: {} },
      `const tree = { name: 'a', children: [{ name: 'b', children: [] }] } as const;
      const planted = await api.op('plant', { tree, at: new Date(), extra: { a: [1, { b: null }] } });
      typeOf(planted.children[0]!.children[0]!.name).is<string>();
      typeOf(await api.dryRun({ op: 'plant' }, { tree, at: '' })).is<typeof planted>();
      typeOf(await api.op('bare', { any: 1 })).is<unknown>();
      typeOf(await api.op('constructor')).is<unknown[]>();
      // @ts-expect-error: a missing argument
      await api.op('plant', { tree });
      // @ts-expect-error: a misspelt argument
      await api.op('plant', { tree, at: '', tpo: 1 });
      // @ts-expect-error: a wrong type, two levels down
      await api.op('plant', { tree: { name: 'a', children: [{ name: 1, children: [] }] }, at: '' });`,
    );
  });

  it('give way to a source, in which the context is no argument', async () => {
    project.write({ 'src/mine.fc': 'query Note | @id == $noteId or @id > ?least | { @id }' });
    await expectToCompile(
      { mine: { result: { type: 'string' } } },
      `typeOf(await api.op('mine', { least: 1 })).is<[{ '@id': number }[]]>();
      typeOf(await api.dryRun('delete Note @id == ?id', { id: 1 })).is<[{ '@id': number }]>();`,
    );
  });
});
