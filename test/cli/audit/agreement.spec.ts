import { beforeAll, expect, it } from '@jest/globals';
import { type Allowed, auditEngine, Engine, type EngineAudit } from '#engine';
import { type Json, useApp } from '../../support/index.js';
import { FLAGS, SHOPS } from './model.js';

type Action = 'read' | 'create' | 'update' | 'delete';
type Context = Record<string, boolean>;

const app = useApp(SHOPS);
let entities: EngineAudit['entities'];
beforeAll(async () => {
  ({ entities } = await auditEngine(app.nest.get(Engine), false));
});

const callerWithout = (lacking?: string): Context => Object.fromEntries(FLAGS.map((flag) => [flag, flag !== lacking]));

/** The pets that the requests link are cats. */
const entityNamed = (name: string) => entities[name === 'Pet' ? 'Cat' : name]!;

/** Reads a report as its reader would. `only` picks the cases that a request is about. */
function holds(allowed: Allowed, context: Context, only = /./): boolean {
  if (typeof allowed === 'boolean') return allowed;
  return allowed.every((each) => {
    if ('anyOf' in each)
      return Object.entries(each.anyOf).some(([name, inner]) => only.test(name) && holds(inner, context, only));
    if ('function' in each) return context[/context\.(\w+)/.exec(each.function)![1]!];
    const action = /^can\((\w+)\)$/.exec(each.condition)?.[1] as Action | undefined;
    return action ? holds(entityNamed(each.from!)[action], context) : context[each.condition.slice(1)];
  });
}

/** What the report must allow for the request to pass: `Entity` or `Entity.property`, with the action. */
function isReported(place: string, action: Action, context: Context, only?: RegExp): boolean {
  const [name, ...path] = place.split('.');
  const entity = entities[name!]!;
  const property = path.length > 0 ? entity.properties[path.join('.')]! : undefined;
  const needed = [entity[action], property ? property[action as 'read'] : true];
  // A link needs a target that the caller can read, which the report leaves to the target's entry.
  if (/\.(tags|shops|pets)$/.test(place)) needed.push(entityNamed(property!.type.replace('[]', '')).read);
  return needed.every((allowed) => holds(allowed, context, only));
}

const hasValue = (value: Json): boolean =>
  typeof value === 'object' && value ? Object.values(value).some(hasValue) : value !== null;

const CALLERS = [undefined, ...FLAGS].map((flag) => [flag ?? 'nothing', callerWithout(flag)] as const);

const READS: [place: string, selection: string][] = [
  ...['name', 'margin', 'pin', 'spot.city', 'spot.code', 'shelves', 'tags', 'vault', 'brands', 'profit'].map(
    (path): [string, string] => [`Shop.${path}`, path],
  ),
  ['Shelf.label', 'label'],
  ['Shelf.shop', 'shop'],
  ['Box.size', 'size'],
  ['Tag.shops', 'shops'],
  ['Cat.lives', 'lives'],
  ['Dog.name', 'name'],
  ['Vault.gold', 'gold'],
];

const WRITES: [place: string, code: string, only?: RegExp][] = [
  ...['name', 'margin', 'pin', 'slug', 'note'].flatMap((field): [string, string][] => [
    [`Shop.${field}`, `create Shop { ${field}: "b" }`],
    [`Shop.${field}`, `update Shop @id == 1 { ${field}: "b" }`],
  ]),
  ['Shop.spot.city', 'update Shop @id == 1 { spot: { city: "b" } }'],
  ['Shop.spot.code', 'update Shop @id == 1 { spot: { code: "b" } }'],
  ['Shop.tags', 'create Shop { tags: ["b"] }'],
  ['Shop.tags', 'update Shop @id == 1 { tags: @add "b" }'],
  ['Tag.shops', 'update Tag @id == "b" { shops: @add 1 }'],
  ['Shop.vault', 'update Shop @id == 2 { vault: 1 }'],
  ['Shop.pets', 'update Shop @id == 2 { pets: @add 3 }'],
  ['Shop.shelves', 'update Shop @id == 1 { shelves: @add { label: "b" } }'],
  ['Shop.brands', 'update Shop @id == 2 { brands: @add 2 }', /add/],
  ['Shop', 'delete Shop @id == 2'],
  ['Shelf.label', 'create Shop { shelves: [{ label: "b" }] }', /new/],
  ['Shelf.label', 'create Shelf { shop: 1, label: "b" }', /stored/],
  ['Shelf.label', 'update Shelf @id == 1 { label: "b" }'],
  ['Shelf.shop', 'update Shelf @id == 2 { shop: 2 }'],
  ['Shelf', 'delete Shelf @id == 2'],
  ['Box.size', 'create Box { shelf: 1, size: "b" }', /stored/],
  ['Box.size', 'update Box @id == 1 { size: "b" }'],
  ['Box.shelf', 'update Box @id == 1 { shelf: 2 }'],
  ['Box', 'delete Box @id == 1'],
  ['Tag.code', 'create Tag { code: "c" }'],
  ['Tag.code', 'update Tag @id == "b" { code: "c" }'],
  ['Cat.lives', 'create Cat { lives: "b" }'],
  ['Cat.name', 'update Pet @id == 1 { name: "b" }'],
  ['Cat', 'delete Cat @id == 3'],
  ['Dog.trick', 'create Dog { trick: "b" }'],
  ['Dog.trick', 'update Dog @id == 2 { trick: "b" }'],
  ['Vault.gold', 'create Vault { gold: "b" }'],
  ['Vault.gold', 'update Vault @id == 1 { gold: "b" }'],
];

/** The callers, each by the flag that they lack, for whom `test` is false. */
async function refused(test: (context: Context) => boolean | Promise<boolean>): Promise<string[]> {
  const names: string[] = [];
  for (const [name, context] of CALLERS) if (!(await test(context))) names.push(name);
  return names;
}

it.each(READS)('says who reads %s', async (place, selection) => {
  const sees = async (context: Context): Promise<boolean> => {
    const { body } = await app.as(context).post('query', { code: `${place.split('.')[0]} { value: ${selection} }` });
    expect([undefined, 'FORBIDDEN']).toContain(body.errorCode);
    return body.result?.some(({ value }: Json) => hasValue(value));
  };
  expect(await refused((context) => isReported(place, 'read', context))).toEqual(await refused(sees));
});

it.each(WRITES.map(([place, code, only]) => ({ place, code, only })))(
  'says who may $code',
  async ({ place, code, only }) => {
    const passes = async (context: Context): Promise<boolean> => {
      const { body } = await app.as(context).post('dry-run', { code });
      expect([undefined, 'FORBIDDEN', 'NOT_FOUND', 'INVALID_VALUE']).toContain(body.errorCode);
      return !body.errorCode;
    };
    const action = code.split(' ')[0] as Action;
    expect(await refused((context) => isReported(place, action, context, only))).toEqual(await refused(passes));
  },
);

// By its rows, since a link that the caller cannot see is passed over without an error.
it('says who removes a link of a pivot entity', async () => {
  const removes = async (context: Context): Promise<boolean> => {
    await app.as(context).post('update', { code: 'Shop @id == 1 { brands: @del 1 }' });
    const isGone = (await app.sql('select * from deal')).length === 0;
    if (isGone) await app.sql('insert into deal (shop_id, brand_id) values (1, 1)');
    return isGone;
  };
  const reported = await refused((context) => isReported('Shop.brands', 'update', context, /remove/));
  expect(reported).toEqual(await refused(removes));
});

it('lists no property that the server does not know', async () => {
  expect(Object.keys(entities.Shop!.properties).join(' ')).toBe(
    '@id brands margin name note pets pin profit shelves slug spot spot.city spot.code tags vault',
  );
  expect(await app.as(callerWithout()).fails.query('Shop { internal }')).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
});

it('says where each rule comes from', () => {
  expect(entities.Tag!.update).toEqual([{ condition: '$others', from: 'Tag', default: true }]);
  expect(entities.Cat!.read).toEqual([
    { condition: '$cat', from: 'Cat' },
    { condition: '$pet', from: 'Pet' },
  ]);
  expect(entities.Box!.read).toEqual([
    { condition: '$shop', from: 'Shop' },
    { condition: '$shelves', from: 'Shop.shelves' },
  ]);
});
