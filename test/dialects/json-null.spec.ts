import { describe, expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { numbers, onlyOn, startApp, useApp } from '../support/index.js';
import { everyWay, idsOf, lotSetup, ordersOf, planOf, valuesOf, writeEachWay } from './odd-values.js';

const Size = defineEntity({ name: 'Size', embeddable: true, properties: { width: p.integer() } });

describe("JSON's null in a column", () => {
  const app = useApp(
    lotSetup(
      { terms: p.json(), facts: p.json().nullable(), size: () => p.embedded(Size).object().nullable() },
      {
        seed: `insert into lot (id, terms, facts, size) values (1, 'null', 'null', 'null'), (2, 'null', null, null),
          (3, '"x"', '"x"', '{"width":2}'), (4, '[null]', '{"a":null}', null), (5, '7', 'null', null)`,
      },
    ),
  );

  it.each<[string, number[]]>([
    ['facts == null', [1, 2, 5]],
    ['facts != null', [3, 4]],
    ['terms == null', [1, 2]],
    ['size == null', [1, 2, 4, 5]],
    ['facts == terms', [1, 2, 3]],
    ['facts != "x"', [1, 2, 4, 5]],
    ['facts in [null, "x"]', [1, 2, 3, 5]],
    ['facts.a == null', [1, 2, 3, 4, 5]],
    ['containedBy(terms, [null])', [4]],
    ['not hasKey(facts, "a")', [1, 2, 3, 5]],
  ])('is null to the filter %s', async (filter, ids) => {
    expect(await idsOf(app, `| ${filter} |`)).toEqual(ids);
  });

  it('is null to a filter as data, and to an argument', async () => {
    expect(await idsOf(app, '| ?where |', { where: { facts: null } })).toEqual([1, 2, 5]);
    expect(await idsOf(app, '| facts == ?none |', { none: null })).toEqual([1, 2, 5]);
  });

  it('is null in results, groups and counts', async () => {
    expect(await app.query('Lot @id == 1 { terms, size }')).toEqual({ '@id': 1, terms: null, size: null });
    expect(await valuesOf(app, 'coalesce(facts, terms)')).toEqual([null, null, 'x', { a: null }, 7]);
    expect(await app.query('Lot group { n: count(facts) }')).toEqual({ n: 2 });
    expect(await app.query('Lot group facts { facts, n: count() }')).toEqual([
      { facts: 'x', n: 1 },
      { facts: { a: null }, n: 1 },
      { facts: null, n: 3 },
    ]);
  });

  it('sorts with the nulls', async () => {
    expect(await ordersOf(app, 'facts')).toEqual(everyWay([3, 4, 1, 2, 5]));
    expect(await ordersOf(app, 'terms desc')).toEqual(everyWay([1, 2, 4, 5, 3]));
  });

  it('stays through writes of its row', async () => {
    const stored = () => app.sql('select terms, facts is null as missing, size from lot order by id');
    const before = await stored();
    expect(await writeEachWay(app)).toEqual([5, 5, 5, 5, 5]);
    expect(await stored()).toEqual(before);
    expect(await app.delete('Lot | facts == null |')).toEqual({ count: 3 });
  });

  onlyOn('postgresql', 'the others have no index for JSON').it.each([
    'contains(facts, { n: 50 })',
    'hasKey(facts, "rare")',
    'terms == null',
    'terms == [50]',
  ])('leaves %s to an index', async (filter) => {
    await app.sql(`create index if not exists by_facts on lot using gin (facts);
      create index if not exists by_terms on lot (terms);
      insert into lot (id, terms, facts) select n + 9, jsonb_build_array(n), jsonb_build_object('n', n) from ${numbers(5000)};
      select gin_clean_pending_list('by_facts'); analyze lot`);
    expect(await planOf(app, `Lot | ${filter} | { name }`)).toMatch(/by_facts|by_terms/);
  });
});

it("JSON's null is null in a column of text too", async () => {
  const seed = `insert into lot (facts) values ('null'), (null), ('[1]')`;
  const app = await startApp(lotSetup({ facts: p.json().columnType('text').nullable() }, { seed }));
  expect(await idsOf(app, '| facts == null |')).toEqual([1, 2]);
  expect(await valuesOf(app, 'facts')).toEqual([null, null, [1]]);
});

describe('contains, on a value inside JSON', () => {
  const app = useApp(
    lotSetup(
      { facts: p.json().nullable() },
      {
        seed: `insert into lot (id, name, facts) values (1, 'oak', '{"tags":["oak","élm"],"main":"élm"}'),
          (2, 'a', '{"tags":["oaken","Oak",1]}'), (3, 'a', '{"tags":"soaked"}'), (4, 'a', '{"tags":{"oak":"oak"}}'), (5, 'a', null)`,
      },
    ),
  );

  it.each<[string, number[]]>([
    ['contains(facts.tags, "oak")', [1, 3]],
    ['contains(facts.tags, ?tag)', [1]],
    ['not contains(facts.tags, "oak")', [2, 4, 5]],
    ['contains(facts.tags, name)', [1, 3]],
    ['contains(facts.tags, facts.main)', [1]],
    ['contains(facts.tags, 1)', [2]],
    ['contains(facts.tags, "1")', []],
    ['contains(facts.tags, ?none)', []],
  ])('finds an item of a list, or a part of a text: %s', async (filter, ids) => {
    expect(await idsOf(app, `| ${filter} |`, { tag: 'élm', none: null })).toEqual(ids);
  });
});
