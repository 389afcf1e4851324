import { describe, expect, it, jest } from '@jest/globals';
import { type ExecutionContext, Logger } from '@nestjs/common';
import { getInstruction } from 'fatcoach';
import { PLATFORMS } from '../nest/model.js';
import { ANN, BOB, envelope, library } from '../openapi/model.js';
import { type Json, useApp } from '../support/index.js';
import { connect } from './client.js';

const isAdmin = (context: Json): boolean => context.isAdmin === true;

const app = useApp(library({ mcp: { writes: true }, dryRun: isAdmin }, { resetEach: true }));
const notes = async () => (await app.sql<{ text: string }>('select text from note')).map(({ text }) => text);

const TREE = { name: 'a', children: [{ name: 'b', children: [] }] };

/** An input for each operation, in an order in which all succeed. */
const INPUTS: Record<string, object> = {
  long: { least: 1 },
  cached: {},
  book: { id: 4 },
  titled: { title: 'His', inPrint: true },
  among: { ids: [4], where: {}, order: ['title'] },
  page: { cursor: null },
  totals: {},
  stock: { id: ['a', 1] },
  mine: {},
  fees: {},
  audit: {},
  'odd name/(1)*': {},
  add: { book: { title: 'New', owner: 'bob', pages: 1, notes: [{ text: 'n' }] } },
  rename: { id: 4, title: 'Renamed' },
  wipe: {},
  fire: { id: 3 },
  setPassword: { id: 1, password: 'new' },
  complain: { text: 'Slow' },
  echo: { n: 1, text: 'a', pair: ['a', 1], tree: TREE },
  tree: TREE,
  untyped: { a: 1 },
  sneak: {},
  purge: {},
};

it.each(PLATFORMS)("the SDK's client lists and calls every tool on %s, past a global interceptor", async (platform) => {
  const served = await app.twin({ platform, configure: (nest) => nest.useGlobalInterceptors(envelope) });
  const { tools, names, call, fails } = await connect(served, BOB);
  const toolOf = (name: string) =>
    name.startsWith('odd') ? names.find((each) => /^op_odd_name__1___\w{8}$/.test(each))! : `op_${name}`;
  expect(names).toEqual(['schema', 'query', 'write', ...Object.keys(INPUTS).map(toolOf)]);

  expect(await call('schema')).toContain('Book');
  expect(await call('query', { code: 'Book | pages > ?n | { title }', args: { n: 1 } })).toEqual([
    { '@id': 4, title: 'His' },
  ]);
  expect(await call('write', { code: 'create Author { name: "Cy", fee: 1, phone: "3", password: "c" }' })).toEqual([
    { '@id': 3 },
  ]);
  for (const [name, input] of Object.entries(INPUTS)) {
    const { readOnlyHint } = tools.find((tool) => tool.name === toolOf(name))!.annotations!;
    if (name === 'sneak') expect(await fails('op_sneak')).toMatchObject({ errorCode: 'FORBIDDEN' });
    else if (!readOnlyHint) await call(toolOf(name), input);
    else expect(await call(toolOf(name), input)).toEqual(await app.as(BOB).op(encodeURIComponent(name), { ...input }));
  }
  expect(await app.sql("select title from book where owner = 'bob' order by id")).toEqual([
    { title: 'Renamed' },
    { title: 'New' },
  ]);
  expect(await app.sql('select password from author order by id')).toEqual([{ password: 'new' }, { password: 'b' }]);
  expect(await notes()).toEqual(['Good']);
});

it('marks each tool read-only or destructive, and describes an operation', async () => {
  const { tools, call } = await connect(app, ANN);
  const writing = tools.filter(({ annotations }) => !annotations?.readOnlyHint).map(({ name }) => name);
  expect(writing).toEqual(['write', 'op_add', 'op_rename', 'op_wipe', 'op_setPassword', 'op_complain', 'op_purge']);
  expect(tools.filter(({ annotations }) => annotations?.destructiveHint).map(({ name }) => name)).toEqual(writing);
  expect(tools.find(({ name }) => name === 'op_long')).toMatchObject({
    description: 'Long books',
    inputSchema: { properties: { least: { type: 'integer' } }, required: ['least'] },
    outputSchema: { properties: { result: { maxItems: 1, items: { items: { required: ['@id', 'title'] } } } } },
  });
  expect(tools.find(({ name }) => name === 'op_echo')?.inputSchema.required).toEqual(['n', 'text']);
  for (const id of [1, 2, 3, 4]) expect(await call('op_book', { id })).toEqual(await app.as(ANN).op('book', { id }));
});

describe('each caller', () => {
  it('has their own tools, model and rows', async () => {
    const [bob, ann] = await Promise.all([connect(app, BOB), connect(app, ANN)]);
    expect(bob.names.filter((name) => !ann.names.includes(name))).toEqual(['op_fees', 'op_audit', 'op_fire']);
    await expect(ann.call('op_audit')).rejects.toThrow('There is no such tool');
    const count = { code: 'Book group { n: count() }' };
    expect(await Promise.all([ann.call('query', count), bob.call('query', count)])).toEqual([{ n: 3 }, { n: 1 }]);

    expect(await bob.call('schema')).toMatch(/fee: decimal[^]*Complaint/);
    const seen = [await ann.call('schema'), await ann.fails('query', { code: 'Author { fe }' })];
    expect(JSON.stringify([ann.tools, seen])).not.toMatch(/\bfee|auditors/);
    expect(await ann.fails('schema', { entity: 'Complaint' })).toEqual(await ann.fails('schema', { entity: 'Zzz' }));
  });

  it('meets the instruction guards', async () => {
    const instructionGuards = [
      { canActivate: (context: ExecutionContext) => getInstruction(context).entity !== 'Stock' },
    ];
    const { fails } = await connect(await app.twin(library({ mcp: true, instructionGuards })), ANN);
    expect(await fails('query', { code: 'Stock {}' })).toMatchObject({ errorCode: 'FORBIDDEN' });
  });
});

it('gives one entity in a few lines', async () => {
  const text = await (await connect(app, ANN)).call('schema', { entity: 'Author' });
  expect(text.split('\n').slice(1)).toEqual([
    'Author',
    '  fields: @id: integer, id: integer (fixed), name: text!, phone: text?!',
    '  relations: books: [Book]',
    '  unique: name',
    '  may: update',
  ]);
});

describe('writes', () => {
  const DELETE = { code: 'delete Note | true |' };

  it.each([true, { writes: isAdmin }])('are out of reach with mcp: %j', async (mcp) => {
    const { tools, call, fails } = await connect(await app.twin(library({ mcp, dryRun: true })), ANN);
    expect(tools.filter(({ annotations }) => !annotations?.readOnlyHint)).toEqual([]);
    for (const name of ['write', 'op_wipe', 'op_purge'])
      await expect(call(name, DELETE)).rejects.toThrow('no such tool');
    for (const code of [DELETE.code, `Note {}; ${DELETE.code}`, `n = ${DELETE.code}`])
      expect(await fails('query', { code })).toMatchObject({ errorCode: 'BAD_REQUEST' });
    expect(await fails('op_sneak')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await notes()).toEqual(['Good']);
  });

  it('can be tried by those who may make a dry run', async () => {
    const [bob, ann] = [await connect(app, BOB), await connect(app, ANN)];
    expect([bob, ann].map(({ tools }) => 'dryRun' in tools[2]!.inputSchema.properties!)).toEqual([true, false]);
    const code = 'update Book @id == 4 { notes: @add { text: "Tried" } } returning { n: count(notes) }';
    expect(await bob.call('write', { code, dryRun: true })).toEqual([{ '@id': 4, n: 1 }]);
    expect(await bob.fails('write', { code, dry_run: true })).toMatchObject({ hint: 'Did you mean "dryRun"?' });
    await bob.fails('write', { code, dryRun: 'true' });
    await ann.fails('write', { ...DELETE, dryRun: true });
    expect(await notes()).toEqual(['Good']);
  });
});

it('lists only the operations under onlyOperations', async () => {
  const { names, call } = await connect(await app.twin(library({ mcp: { writes: true }, onlyOperations: true })), ANN);
  expect(names.filter((name) => !name.startsWith('op_'))).toEqual([]);
  for (const name of ['schema', 'query', 'write']) await expect(call(name)).rejects.toThrow('no such tool');
  expect(await call('op_long', { least: 25 })).toEqual([[{ '@id': 1, title: 'Full' }]]);
});

it('refuses a large result, and undoes the write that gave it', async () => {
  const { call, fails } = await connect(await app.twin(library({ mcp: { writes: true, resultBytes: 200 } })), ANN);
  expect(await fails('query', { code: 'Book { * }' })).toMatchObject({
    errorCode: 'LIMIT_EXCEEDED',
    hint: expect.stringContaining('page'),
  });
  expect(await call('query', { code: 'Book limit 1 page 2 { title }' })).toEqual([{ '@id': 2, title: '12' }]);
  expect((await fails('schema')).hint).toContain('Author, Book');
  for (const [name, input] of [
    ['op_book', { id: 1 }],
    ['op_untyped', { a: 'x'.repeat(200) }],
    ['write', { code: 'delete Book | true | returning { * }' }],
    ['op_rename', { id: 1, title: 'x'.repeat(200) }],
  ] as const)
    expect(await fails(name, input)).toMatchObject({ errorCode: 'LIMIT_EXCEEDED' });
  expect(await app.sql('select title from book where id = 1')).toEqual([{ title: 'Full' }]);
});

it("gives errors with their hints, and keeps the app's own faults for the log", async () => {
  const { fails } = await connect(app, ANN);
  expect(await fails('query', { code: 'Book { titel }' })).toMatchObject({
    errorCode: 'UNKNOWN_NAME',
    hint: 'Did you mean "title"?',
    location: { column: 8 },
  });
  for (const input of [{}, { code: 1 }, { code: 'Book {}', args: [] }])
    expect(await fails('query', input)).toMatchObject({ errorCode: 'BAD_REQUEST' });
  expect(await fails('op_echo', { n: 'a', text: '' })).toMatchObject({ issues: [{ path: 'n' }] });
  expect(await fails('op_untyped', { fail: 'refuse' })).toMatchObject({ statusCode: 403, message: 'Not today' });

  const logged = jest.spyOn(Logger.prototype, 'error').mockImplementationOnce(() => undefined);
  expect(await fails('op_untyped', { fail: 'crash' })).toEqual({ statusCode: 500, message: 'Internal server error' });
  expect(String(logged.mock.calls[0])).toContain('The secret is 42');
  logged.mockRestore();
});
