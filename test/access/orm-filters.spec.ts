import { describe, expect, it } from '@jest/globals';
import { p, RequestContext } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import type { Json, TestApp } from '../support/index.js';
import { contextFromHeader } from '../support/requests.js';
import { column } from '../writes/results.js';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from './define.js';
import { outcome } from './outcome.js';

const gone = () => p.boolean().default(false);
const alive = (more = {}) => ({ filters: { alive: { name: 'alive', cond: { gone: false }, default: true, ...more } } });

/** Gives the request's manager the tenant of its context, if it has one. */
function context(request: Json): object {
  const given: Json = contextFromHeader(request);
  if (given.site) RequestContext.getEntityManager()!.setFilterParams('site', given);
  return given;
}

async function idsInOrm(app: TestApp, entity: Json): Promise<number[]> {
  return (await app.em().findAll<Json>(entity, { orderBy: { id: 'asc' } })).map(({ id }) => id);
}

describe('a filter on the target of a reference', () => {
  function depots(reference: (builder: Json) => Json, filter = {}) {
    const Depot = table('Depot', { gone: gone() }, alive(filter));
    const Van = table('Van', { depot: () => reference(p.manyToOne(Depot)), plate: p.string().nullable() });
    return {
      Depot,
      Van,
      seed: 'insert into depot (gone) values (false), (true); insert into van (depot_id) values (1), (2)',
    };
  }

  it.each<[string, (builder: Json) => Json, object, object, number[]]>([
    ['required', (link) => link, {}, {}, [1]],
    ['nullable', (link) => link.nullable(), {}, {}, [1, 2]],
    ['nullable, under a strict filter', (link) => link.nullable(), { strict: true }, {}, [1]],
    ['that turns the filter off', (link) => link.filters({ alive: false }), {}, {}, [1, 2]],
    ['that turns the filter on', (link) => link.filters(['alive']), { default: false }, {}, [1]],
    ['that the ORM does not join', (link) => link, {}, { autoJoinRefsForFilters: false }, [1, 2]],
    ['without filters on relations', (link) => link, {}, { filtersOnRelations: false }, [1, 2]],
  ])('%s hides what em.find hides, though it is unmarked', async (_, reference, filter, orm, ids) => {
    const { Depot, Van, seed } = depots(reference, filter);
    const app = await serve([mark(Van)], { unmarked: [Depot], orm, seed });
    expect(await idsInOrm(app, Van)).toEqual(ids);
    expect(await outcome(app, 'query Van {}')).toEqual(ids);
    expect(await app.update('Van | true | { plate: "x" }')).toEqual({ count: ids.length });
    expect(await app.delete('Van | true |')).toEqual({ count: ids.length });
    expect(await column(app, 'select id from van')).toEqual(ids.length === 1 ? [2] : []);
  });

  it.each([
    [{}, undefined],
    [{ autoJoinRefsForFilters: false }, true],
  ])('under %j is typed as masked: %s', async (orm, masked) => {
    const { Depot, Van } = depots((link) => link);
    const app = await serve([mark(Depot), mark(Van, { depot: LINKED })], { orm });
    expect((await app.get('schema')).body.result.all.Van.refs.depot.masked).toBe(masked);
  });

  it('reaches one step, as in em.find, so the next reference is typed as masked', async () => {
    const { Depot, Van, seed } = depots((link) => link);
    const Trip = table('Trip', { van: () => p.manyToOne(Van) });
    const app = await serve([mark(Van), mark(Trip, { van: LINKED })], {
      unmarked: [Depot],
      seed: `${seed}; insert into trip (van_id) values (1), (2)`,
    });
    expect(await idsInOrm(app, Trip)).toEqual([1, 2]);
    expect(await outcome(app, 'query Trip { van }')).toEqual([{ van: 1 }, { van: null }]);
    expect((await app.get('schema')).body.result.all.Trip.refs.van.masked).toBe(true);
  });

  it('of a polymorphic link hides the rows that lead to that target', async () => {
    const [Depot, Shop] = [table('Depot', { gone: gone() }, alive()), table('Shop', {})];
    const Sign = table('Sign', { site: () => p.manyToOne([Depot, Shop] as Json) });
    const app = await serve([mark(Sign)], {
      unmarked: [Depot, Shop],
      seed: `insert into depot (gone) values (false), (true); insert into shop (id) values (2);
        insert into sign (site_type, site_id) values ('depot', 1), ('depot', 2), ('shop', 2)`,
    });
    expect([await idsInOrm(app, Sign), await outcome(app, 'query Sign {}')]).toEqual([
      [1, 3],
      [1, 3],
    ]);
  });

  it('needs its parameters only where it can hide the row', async () => {
    const filters = { site: { name: 'site', default: true, cond: ({ site }: Json) => ({ site }) } };
    const Depot = table('Depot', { site: p.string() }, { filters });
    const Van = table('Van', { depot: () => p.manyToOne(Depot) });
    const Advert = table('Advert', { depot: () => p.manyToOne(Depot).nullable() });
    const app = await serve([mark(Van), mark(Advert)], {
      unmarked: [Depot],
      seed: 'insert into advert (id) values (1)',
    });
    expect([await outcome(app, 'query Van {}'), await outcome(app, 'query Advert {}')]).toEqual(['FORBIDDEN', [1]]);
  });

  it('keeps a row from being moved out of sight through its plain column', async () => {
    const Depot = table('Depot', { gone: gone() }, alive());
    const Van = table('Van', { depotId: p.integer(), depot: () => p.manyToOne(Depot).persist(false) });
    const app = await serve([mark(Van)], {
      unmarked: [Depot],
      seed: 'insert into depot (gone) values (false), (true); insert into van (depot_id) values (1)',
    });
    expect(await outcome(app, 'update Van @id == 1 { depotId: 2 }')).toBe('FORBIDDEN');
    expect(await column(app, 'select depot_id from van')).toEqual([1]);
  });

  it('lets the rule of a soft delete still find the rows that refer to the deleted one', async () => {
    const Depot = table('Depot', { gone: gone(), vans: () => p.oneToMany(Van).mappedBy('depot') }, alive());
    const Van = table('Van', { depot: () => p.manyToOne(Depot) });
    const access = { read: true, update: 'some(Van, depot == ^.@id)' };
    const app = await serve([mark(Depot, {}, { access }), mark(Van)], {
      options: { filtersMayLeave: ['alive'] },
      seed: 'insert into depot (id) values (1); insert into van (depot_id) values (1)',
    });
    expect(await outcome(app, 'update Depot @id == 1 { gone: true } query Van {}')).toEqual([]);
  });
});

describe("a relation's filters option", () => {
  it.each([undefined, 'batch'])('holds for its rows and their islands, with fetch: %s', async (fetch) => {
    const Depot = table('Depot', { gone: gone(), bays: () => p.oneToMany(Bay).mappedBy('depot') }, alive());
    const Bay = table('Bay', {
      depot: () => p.manyToOne(Depot),
      racks: () => p.oneToMany(Rack).mappedBy('bay').filters(['alive']),
    });
    const Rack = table('Rack', { gone: gone(), bay: () => p.manyToOne(Bay) }, alive({ default: false }));
    const Van = table('Van', { depot: () => p.manyToOne(Depot).filters(false) });
    const marks = [
      mark(Van, { depot: { ...LINKED, fetch } }),
      mark(Depot, { bays: { ...OWNED, fetch } }),
      markDetail(Bay, { racks: { ...OWNED, fetch } }),
      markDetail(Rack),
    ];
    const app = await serve(marks, {
      seed: `insert into depot (gone) values (true); insert into van (depot_id) values (1); insert into bay (depot_id) values (1);
        insert into rack (bay_id, gone) values (1, true), (1, false)`,
    });
    expect(
      await outcome(app, 'query Van @id == 1 { depot { bays limit 5 { n: count(racks), racks limit 1 {} } } }'),
    ).toEqual({
      depot: { bays: [{ n: 1, racks: [2] }] },
    });
    expect([await outcome(app, 'query Depot {}'), await outcome(app, 'query Bay {}')]).toEqual([[], []]);
  });
});

describe("a filter's own condition", () => {
  it('meets the filters of the table that it joins, for each request anew', async () => {
    const bySite = { site: { name: 'site', default: true, cond: ({ site }: Json) => ({ site }) } };
    const Depot = table('Depot', { site: p.string(), open: p.boolean() }, { filters: bySite });
    const atOpenDepot = { open: { name: 'open', default: true, cond: { depot: { open: true } } } };
    const Van = table('Van', { depot: () => p.manyToOne(Depot).nullable() }, { filters: atOpenDepot });
    const app = await serve([mark(Van)], {
      unmarked: [Depot],
      options: { context },
      seed: `insert into depot (site, "open") values ('a', true), ('b', true); insert into van (depot_id) values (1), (2)`,
    });
    const seen = [];
    for (const site of ['a', 'b', 'b', 'a']) seen.push(await outcome(app.as({ site }), 'query Van {}'));
    expect(seen).toEqual([[1], [2], [2], [1]]);
  });

  it('holds on a subclass that changes only its value', async () => {
    const below = (limit: number) => ({
      filters: { low: { name: 'low', default: true, cond: { level: { $lt: limit } } } },
    });
    const Paper = table(
      'Paper',
      { kind: p.string(), level: p.integer() },
      { discriminatorColumn: 'kind', discriminatorValue: 'p', ...below(5) },
    );
    const Memo = table('Memo', {}, { extends: Paper, discriminatorValue: 'm', ...below(2) });
    const app = await serve([mark(Paper), markPart(Memo)], {
      seed: `insert into paper (kind, level) values ('p', 3), ('m', 3), ('m', 1)`,
    });
    expect(await outcome(app, 'query Paper {}')).toEqual([1, 3]);
  });
});

describe('a filter that asks more of a write than of a read', () => {
  async function forms() {
    const cond = ({ site }: Json, type: string) => {
      if (type === 'read') return { $or: [{ site }, { site: null }] };
      return type === 'update' ? { site } : { site, signed: false };
    };
    const Form = table(
      'Form',
      {
        site: p.string().nullable(),
        signed: p.boolean().default(false),
        fields: () => p.oneToMany(Field).mappedBy('form'),
      },
      { filters: { site: { name: 'site', default: true, cond } } },
    );
    const Field = table('Field', { form: () => p.manyToOne(Form) });
    return serve([mark(Form, { fields: OWNED }), markDetail(Field)], {
      options: { context },
      seed: `insert into form (site, signed) values (null, false), ('a', true), ('a', false)`,
    });
  }

  it('is asked with the type of the write, before and after it', async () => {
    const app = await forms();
    const refused = [
      'update Form @id == 1 {}',
      'create Field { @parent: 1 }',
      'delete Form @id == 2',
      'update Form @id == 2 { site: null }',
      'create Form {}',
    ];
    for (const code of refused) expect([code, await outcome(app.as({ site: 'a' }), code)]).toEqual([code, 'FORBIDDEN']);
    await app.as({ site: 'a' }).run('update Form @id == 2 { fields: [{}] } delete Form @id == 3');
    expect(await column(app, 'select site from form order by id')).toEqual([null, 'a']);
  });

  it('shows in can(), and holds for trusted code', async () => {
    const app = await forms();
    expect(await outcome(app.as({ site: 'a' }), 'query Form { u: can(update), d: can(delete) }')).toEqual([
      { u: false, d: false },
      { u: true, d: false },
      { u: true, d: true },
    ]);
    const update = RequestContext.create(app.orm.em, () => {
      app.orm.em.setFilterParams('site', { site: 'a' });
      return app.nest.get(FcService).trusted.update('Form @id == 1 { signed: true }');
    });
    await expect(update).rejects.toMatchObject({ status: 403 });
  });
});
