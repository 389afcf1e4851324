import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded } from '../support/property.js';
import { detail, master, pathsOf, startSite, TEXT } from './site.js';

it('lists every fault of the definitions', async () => {
  const site = await startSite();
  const fields = {
    'a"; drop table writer; --': TEXT,
    constructor: TEXT,
    id: TEXT,
    [`a${'b'.repeat(40)}`]: TEXT,
    size: { type: 'number' },
    secret: { ...TEXT, acess: { read: false } },
    body: { type: 'text', unique: true },
    stars: { type: 'integer', default: 'many' },
    state: { type: 'enum', values: ["it's"] },
    day: { type: 'date', derive: 'now' },
  };
  const refusal = await site.refusal({
    entities: [{ name: 'Page', role: 'boss', fields, access: { read: 1 } }, master('no name', {}), null],
  });
  expect(refusal).toMatchObject({ statusCode: 400, errorCode: 'INVALID_VALUE' });
  expect(pathsOf(refusal)).toEqual([
    'Page.role',
    ...Object.keys(fields)
      .slice(0, 4)
      .map((name) => `Page.fields.${name}`),
    ...['size.type', 'secret.acess', 'body.length', 'stars.default', 'state.values[0]', 'day.derive'].map(
      (path) => `Page.fields.${path}`,
    ),
    'Page.access.read',
    'entities[1].name',
    'entities[2]',
  ]);
  expect(refusal.message).toContain('Did you mean "access"?');
});

it('lists every fault between entities', async () => {
  const site = await startSite();
  const page = master(
    'Page',
    {
      fooBar: TEXT,
      foo_bar: TEXT,
      typo: { type: 'linked', entity: 'Writr' },
      unmarked: { type: 'linked', entity: 'Secret' },
      coded: { type: 'owned', entity: 'Writer' },
      back: { type: 'linked', entity: 'Writer', many: true, inverseOf: 'name' },
    },
    { unique: [['fooBar', 'toString']] },
  );
  const entities = [master('Writer', {}), master('Person', {}), detail('Stray', {}), page, master('PAGE', {})];
  expect(pathsOf(await site.refusal({ entities, remove: ['Shelf'] }))).toEqual([
    ...['remove[0]', 'Writer.name', 'Person.name', 'Stray', 'Page.fields.foo_bar', 'Page.unique[0]'],
    ...['typo.entity', 'unmarked.entity', 'coded.entity', 'back.inverseOf'].map((path) => `Page.fields.${path}`),
    'PAGE.name',
  ]);
});

it('changes nothing when rules or the model do not compile', async () => {
  const site = await startSite();
  const known = [...site.orm.getMetadata()];
  const page = master('Page', { name: { ...TEXT, access: { write: '1 +' } } }, { access: { read: 'nam == "a"' } });
  expect(pathsOf(await site.refusal({ entities: [page] }))).toEqual(['Page', 'Page.fields.name']);
  const loop = detail('Loop', { inner: { type: 'owned', entity: 'Loop' } });
  expect((await site.refusal({ entities: [loop] })).message).toContain('cycle');
  const clash = master('Page', { author: { type: 'linked', entity: 'Writer' }, authorId: { type: 'integer' } });
  expect((await site.refusal({ entities: [clash] })).message).toContain('author_id');

  expect(await site.models.read()).toEqual({ revision: 0, entities: [] });
  expect([...site.orm.getMetadata()]).toHaveLength(known.length);
  await expect(site.sql('select * from fcm_page')).rejects.toThrow();
});

it('answers any JSON with SQL or a list of faults', async () => {
  const site = await startSite();
  const junk = fc.jsonValue({ maxDepth: 1 });
  const mostly = (...likely: unknown[]): fc.Arbitrary<unknown> =>
    fc.oneof({ arbitrary: fc.constantFrom(...likely), weight: 20 }, { arbitrary: junk, weight: 1 });
  const relation = { entity: mostly('A', 'B', 'Writer', 'Shelf'), many: mostly(true, false) };
  const field = fc.oneof(
    fc.record({ type: mostly('text', 'integer', 'json', 'datetime'), default: mostly(undefined, 1, 'a') }),
    fc.record({ type: mostly('linked', 'owned'), ...relation }),
    fc.record({ type: mostly('linked'), ...relation, inverseOf: mostly('a', 'b') }),
  );
  const fields = fc.dictionary(fc.constantFrom('a', 'b', 'aId'), field, { maxKeys: 2 });
  const entity = (name: string): fc.Arbitrary<unknown> =>
    fc.record({ name: mostly(name), role: mostly('master', 'master', 'detail'), fields });
  const change = fc.oneof(junk, ...Array(9).fill(fc.record({ entities: fc.tuple(entity('A'), entity('B')) })));

  const property = fc.asyncProperty(change, async (given) => {
    const outcome = await site.models.preview(given as never).catch((error) => error.getResponse?.() ?? error);
    expect(outcome).toMatchObject('sql' in outcome ? { sql: expect.any(Array) } : { errorCode: 'INVALID_VALUE' });
  });
  await fc.assert(property, seeded(300));
});

it('says what the set-up lacks', async () => {
  const site = await startSite({ runtimeModels: false });
  await expect(site.models.read()).rejects.toThrow('needs the option runtimeModels');
  const entities = site.orm.config.get('entities').slice(0, -1);
  await expect(site.twin({ entities, options: { runtimeModels: true } })).rejects.toThrow('RuntimeModelRecord');
});
