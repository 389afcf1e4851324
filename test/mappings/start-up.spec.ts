import { describe, expect, it } from '@jest/globals';
import { EntitySchema, MikroORM, type Options, raw } from '@mikro-orm/postgresql';
import { type ClassMarks, defineMarks, type FunctionDefinition, ModelError } from 'fatcoach';
import { buildSchema, databaseOf, type SchemaOptions } from '#engine';
import { type Json, startApp } from '../support/index.js';

/** Each entity's MikroORM definition, with an `id` added, and its marks. */
type Sketch = Record<string, [definition: Json, marks?: ClassMarks]>;

function define(sketch: Sketch): { entities: EntitySchema[]; marks: SchemaOptions['marks'] } {
  const schemas = new Map<string, EntitySchema>();
  const lookUp = (names: string | string[]): Json => (Array.isArray(names) ? names.map(lookUp) : schemas.get(names));
  for (const [name, [{ properties = {}, ...definition }]] of Object.entries(sketch)) {
    const own = Object.entries<Json>(properties).map(([key, { to, ...rest }]) => [
      key,
      to ? { ...rest, entity: () => lookUp(to) } : rest,
    ]);
    const id =
      definition.embeddable || definition.extends || definition.expression
        ? {}
        : { id: { type: 'integer', primary: true } };
    const base = definition.extends && lookUp(definition.extends);
    schemas.set(
      name,
      new EntitySchema({ ...definition, name, extends: base, properties: { ...id, ...Object.fromEntries(own) } }),
    );
  }
  const marks = Object.entries(sketch).map(([name, [, own = {}]]) => defineMarks(lookUp(name), own));
  return { entities: [...schemas.values()], marks };
}

async function faultsOf(sketch: Sketch, options: SchemaOptions = {}, config: Options = {}): Promise<readonly string[]> {
  const { entities, marks } = define(sketch);
  const orm = await MikroORM.init({ entities, dbName: 'never_opened', ...config });
  try {
    buildSchema(orm, databaseOf(orm.em.getPlatform()), { marks, ...options });
    return [];
  } catch (error) {
    if (error instanceof ModelError) return error.faults;
    throw error;
  } finally {
    await orm.close();
  }
}

const master = (properties: ClassMarks['properties'] = {}): ClassMarks => ({ role: 'master', properties });
const detail = (properties: ClassMarks['properties'] = {}): ClassMarks => ({ role: 'detail', properties });
const has = (properties: Json, more: Json = {}): Json => ({ properties, ...more });
const one = (to: string): Json => ({ kind: '1:1', to, owner: true });
const owned = { relation: 'owned' } as const;
const linked = { relation: 'linked' } as const;
const text = { type: 'string' };

const WRONG: [what: string, sketch: Sketch, fault: RegExp][] = [
  ['a detail without an owner', { A: [{}, detail()] }, /^A: a detail needs an owner/],
  [
    'a detail with two owners',
    { A: [has({ x: one('B'), y: one('B') }), master({ x: owned, y: owned })], B: [{}, detail()] },
    /^B: .* A\.x and A\.y own it/,
  ],
  [
    '@Owned to a master',
    { A: [has({ b: one('B') }), master({ b: owned })], B: [{}, master()] },
    /^A\.b: .*is a master/,
  ],
  [
    '@Owned on a many-to-one',
    { A: [has({ b: { kind: 'm:1', to: 'B' } }), master({ b: owned })], B: [{}, detail()] },
    /^A\.b: @Owned takes/,
  ],
  ['@Linked to an unmarked entity', { A: [has({ b: one('B') }), master({ b: linked })], B: [{}] }, /^A\.b: .*no mark/],
  ['a cycle of owners', { A: [has({ a: one('A') }), detail({ a: owned })] }, /^A: .*A is owned by A/],
  ['@Linked on a field', { A: [has({ x: text }), master({ x: linked })] }, /^A\.x: .*go on relations/],
  ['a mark on nothing', { A: [{}, master({ x: { access: { read: false } } })] }, /^A\.x: .*does not map it/],
  ['a misspelt action', { A: [{}, { role: 'master', access: { reed: true } as Json }] }, /^A: .*no "reed"/],
  ['a read rule on the key', { A: [{}, master({ id: { access: { read: false } } })] }, /^A\.id: .*@id/],
  ['one name twice', { A: [{}, master()], B: [{}, { role: 'master', name: 'A' }] }, /^B: A is also named/],
  ['a computed field with no getter', { A: [{}, master({ x: { computed: { type: 'text' } } })] }, /^A\.x: .*getter/],
  [
    'a need that is no property',
    { A: [{}, master({ x: { computed: { type: 'text', needs: ['y'], resolver: Object } } })] },
    /^A\.x: it needs "y"/,
  ],
  [
    'a marked polymorphic reference',
    { A: [has({ x: { kind: 'm:1', to: ['A', 'B'] } }), master({ x: linked })], B: [{}, master()] },
    /^A\.x: it leads to A or B/,
  ],
  [
    'a marked relation inside an embeddable',
    {
      A: [has({ e: { kind: 'embedded', to: 'E' } }), master()],
      E: [has({ a: { kind: 'm:1', to: 'A' } }, { embeddable: true }), { properties: { a: linked } }],
    },
    /^A\.e\.a: .*inside an embeddable/,
  ],
  [
    'a read rule inside a list of embeddables',
    {
      A: [has({ e: { kind: 'embedded', to: 'E', array: true } }), master()],
      E: [has({ x: text }, { embeddable: true }), { properties: { x: { access: { read: false } } } }],
    },
    /^A\.e\.x: .*read whole/,
  ],
  [
    "a subclass's rule on a field of its base",
    {
      A: [has({ x: text }, { discriminatorColumn: 'kind' }), master()],
      B: [{ extends: 'A' }, { properties: { x: { access: { read: false } } } }],
    },
    /^B\.x: A declares it/,
  ],
  [
    'an interval inside a JSON document',
    {
      A: [has({ e: { kind: 'embedded', to: 'E', object: true } }), master()],
      E: [has({ x: { type: 'interval' } }, { embeddable: true })],
    },
    /^A\.e\.x: .*interval/,
  ],
  [
    'a virtual entity made in JavaScript',
    { A: [has({ x: text }, { expression: async () => [] }), master()] },
    /^A: .*gives rows/,
  ],
  ['an order by raw SQL', { A: [{ orderBy: { [raw('random()')]: 'asc' } }, master()] }, /^A: .*raw SQL/],
];

describe('start-up', () => {
  it.each(WRONG)('names %s', async (_, sketch, fault) => {
    expect(await faultsOf(sketch)).toEqual([expect.stringMatching(fault)]);
  });

  it('lets pass what clients cannot reach', async () => {
    const unmarked = { x: { kind: 'm:1', to: ['A', 'B'] } };
    const sketch: Sketch = {
      A: [has(unmarked), { role: 'master', name: 'B' }],
      B: [{ orderBy: { [raw('1')]: 'asc' } }],
    };
    expect(await faultsOf(sketch)).toEqual([]);
  });

  it('refuses a column without a zone that the ORM fills with local time', async () => {
    const sketch: Sketch = { A: [has({ at: { type: 'datetime', columnType: 'timestamp' } }), master()] };
    const local = { forceUtcTimezone: false, timezone: '+02:00' };
    expect(await faultsOf(sketch, {}, local)).toEqual([expect.stringMatching(/^A\.at: .*forceUtcTimezone/)]);
  });

  it('names each function that is wrong', async () => {
    const fine: FunctionDefinition = { args: ['text'], returns: 'text', sql: 'initcap($1)' };
    const functions = {
      fine,
      FINE: fine,
      Lower: fine,
      odd: { ...fine, returns: 'word' },
      short: { ...fine, args: [] },
    };
    const faults = await faultsOf({ A: [{}, master()] }, { functions } as SchemaOptions);
    expect(faults.map((fault) => fault.split(':')[0])).toEqual(
      ['FINE', 'Lower', 'odd', 'short'].map((n) => `functions.${n}`),
    );
  });

  it('stops the app with every fault at once, rules included', async () => {
    const { entities, marks } = define({
      A: [{}, { role: 'master', access: { read: 'nope == 1' } }],
      B: [{}, detail()],
    });
    await expect(startApp({ entities, options: { marks } })).rejects.toThrow(/B: a detail needs an owner[^]*A.*nope/);
  });

  it('builds again once the ORM has found more entities', async () => {
    const { entities, marks } = define({ A: [{}, master()], B: [has({ a: one('A') }), master({ a: linked })] });
    const orm = await MikroORM.init({ entities: entities.slice(0, 1), dbName: 'never_opened' });
    const before = buildSchema(orm, databaseOf(orm.em.getPlatform()), { marks: marks?.slice(0, 1) });
    orm.discoverEntity(entities.slice(1));
    const after = buildSchema(orm, databaseOf(orm.em.getPlatform()), { marks });
    await orm.close();
    expect([before, after].map(({ model }) => [...model.entities.keys()])).toEqual([['A'], ['A', 'B']]);
  });
});
