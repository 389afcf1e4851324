import { describe, expect, it } from '@jest/globals';
import { byEngine, onlyOn, useApp } from '../support/index.js';
import { FULL, pantrySetup, withJarQueries } from './pantry.js';

// These run on PostgreSQL too, which is what makes their answers the right ones.
const app = withJarQueries(useApp(pantrySetup()));
const FIELDS = Object.keys(FULL) as (keyof typeof FULL)[];

describe('each type', () => {
  it('has one form, and so has its null', async () => {
    const [full, , , , empty] = await app.query('Jar { * }');
    expect(full).toEqual({ '@id': 1, ...FULL });
    expect(empty).toEqual({ '@id': 5, ...Object.fromEntries(FIELDS.map((name) => [name, null])) });
  });

  it.each(FIELDS)('is found by the value that it shows: %s', async (name) => {
    // A server may read a list of one as an equality.
    const args = { one: FULL[name], list: [FULL[name], FULL[name]] };
    const expected = name === 'brine' ? [1, 4] : [1];
    expect(await app.ids(`| ${name} == ?one |`, args)).toEqual(expected);
    expect(await app.ids(`| ${name} in ?list |`, args)).toEqual(expected);
    expect(await app.value(`coalesce(?one, ${name})`, args)).toEqual(FULL[name]);
  });

  it.each(FIELDS.filter((name) => typeof FULL[name] !== 'object'))('can be paged by: %s', async (name) => {
    const walked = [];
    for (let cursor = null; walked.length === 0 || (cursor !== null && walked.length < 9);) {
      const page = await app.query(`Jar sort ${name} desc limit 1 after ?cursor with cursors { @id }`, { cursor });
      walked.push(page.items[0]['@id']);
      cursor = page.next;
    }
    expect(walked).toEqual(await app.ids(`sort ${name} desc`));
  });
});

describe('an expression', () => {
  it.each<[string, unknown]>([
    ['price + 0.2', '10.30'],
    ['price * 1.075', '10.85750'],
    ['price * grams', '30.30'],
    ['-price % 3', '-1.10'],
    ['round(price * 1.075, 3)', '10.858'],
    ['round(price, -1)', '10'],
    ['floor(-price)', '-11'],
    ['ceil(price)', '11'],
    ['sum(Jar.price)', '13.40'],
    ['sum(Jar, price, false)', '0.00'],
    ['sum(Jar, price, price < 1) == 0.3', true],
    ['sum(Jar, ^.grams)', 15],
    ['max(Jar.price)', '10.10'],
    ['avg(Jar, grams, grams < 7)', 13 / 3],
    ['serial + 2', '9007199254740995'],
    ['grams - 5', -2],
    ['grams * 2147483647', 6442450941],
    ['grams / 9', 1 / 3],
    ['grams / 0', null],
    ['grams % 0', null],
    ['round(max(Jar.ratio))', 3],
    ['round(grams * 50, -2)', 200],
    ['max(Jar.ratio) % 2', 0.5],
    ['min(Jar.taste)', 'bitter'],
    ['length("é😀")', 2],
    ['concat(price, "/", grams, null, "/", picked, "/", max(Jar.ratio) * 2)', '10.10/3/2020-01-31/5'],
    ['year(filled) * 10000 + month(filled) * 100 + day(filled)', 19691231],
    ['filled + #P2M1DT0.75S', '1970-03-02T00:00:00.000Z'],
    ['picked + #P1M', '2020-02-29T00:00:00.000Z'],
    ['picked - #P1Y2M', '2018-11-30T00:00:00.000Z'],
    ['picked > filled', true],
    ['now() - #P1D > filled', true],
    ['facts.n + 1', 2.5],
    ['concat(facts.n + 1)', '2.5'],
    ['facts.`a "b".c` == "é"', true],
    ['facts.at == #2020-01-01T00:00:00Z', true],
    ['[grams, 4]', [3, 4]],
    ['upper("é")', byEngine('É', { sqlite: 'é' })],
  ])('%s', async (expression, expected) => {
    expect(await app.value(expression)).toEqual(expected);
  });
});

describe('a filter', () => {
  it.each<[string, number[]]>([
    ['label like "a%"', [2, 4]],
    ['label like "_pple"', [2, 3]],
    ['label like "%5\\\\%\\\\_ [a*]%"', [1]],
    ['label ilike "éCL%"', [1]],
    ['"apple" like concat(label, "%")', [2, 5]],
    ['"a*[b]%" like concat("a*[_]\\\\%", if(sealed, "", "x"))', [1]],
    ['contains(label, "App")', [3]],
    ['contains(label, "%")', [1]],
    ['contains(label, "")', [1, 2, 3, 4]],
    ['icontains(label, "ÉCLAIR 5%_ [A*")', [1]],
    ['icontains(label, "eclair")', []],
    ['startsWith(label, "a")', [2, 4]],
    ['startsWith(label, "Éclair 5%")', [1]],
    ['endsWith(label, "e")', [2, 3]],
    ['endsWith("pineapple", label)', [2]],
    ['serial == 9007199254740992', []],
    ['grams < 1e40 and grams > 4.5', [2, 3, 4]],
    ['grams in [3.5, 7]', [4]],
    ['price in [0.104, 3]', [3]],
    ['filled <= #1969-12-31T23:59:59.250', [1]],
    ['filled > #1969-12-31T23:59:59.250', []],
    ['taste < "sour"', [2]],
    ['not sealed', [2, 3, 4, 5]],
    ['facts.n == 1.5', [1]],
    ['facts.n == "1.5"', [3]],
    ['facts.on == false and facts.none == null', [1]],
    ['facts.list == [1.0, { x: [2, 3] }]', [1]],
    ['facts.list == [{ x: [2, 3] }, 1]', []],
    ['contains(facts, { list: [{ x: [3] }], n: 1.5 })', [1]],
    ['contains(facts, { list: [{ x: [4] }] })', []],
    ['containedBy(facts, { n: "1.5", more: 1 })', [3]],
    ['hasKey(facts, "none")', [1]],
    ['hasAnyKey(facts, ["n", "text"])', [1, 2, 3]],
    ['hasAllKeys(facts, ["n", "on"])', [1]],
    ['contains(spices, "a,b")', [1]],
    ['contains(spices, "a")', []],
    ['"dill" in spices', [1, 3]],
    ['overlaps(spices, ["x", "dill"])', [1, 3]],
    ['containedBy(spices, ["dill"])', [2, 3]],
    ['contains(sizes, 2.5)', [1]],
  ])('%s', async (filter, expected) => {
    expect(await app.ids(`| ${filter} |`)).toEqual(expected);
  });

  it('compares JSON whatever the order of its keys', async () => {
    const facts = Object.fromEntries(Object.entries(FULL.facts).reverse());
    expect(await app.ids('| facts == ?facts |', { facts })).toEqual([1]);
  });

  it('takes a long list, and an empty one', async () => {
    const many = Array.from({ length: 5000 }, (_, index) => index + 4);
    expect(await app.ids('| @id in ?many and grams not in ?none |', { many, none: [] })).toEqual([4, 5]);
  });
});

it('sorts an enum by name, and nulls as the largest', async () => {
  expect(await app.ids('sort taste')).toEqual([2, 3, 4, 1, 5]);
  expect(await app.ids('sort taste desc nulls last')).toEqual([1, 3, 4, 2, 5]);
  const groups = await app.query('Jar group taste { taste }');
  expect(groups).toEqual(['bitter', 'sour', 'sweet', null].map((taste) => ({ taste })));
});

onlyOn(['sqlite', 'mysql', 'mariadb'], 'PostgreSQL has all of these').it.each([
  ['filled + (#P1D + #P1D)', 'calculate with durations'],
  ['#P1D < #P2D', 'compare durations'],
  ['spices < spices', 'is larger'],
])('refuses %s', async (expression, words) => {
  const refusal = await app.fails.query(`Jar { v: ${expression} }`);
  expect(refusal).toMatchObject({ errorCode: 'INVALID_QUERY', message: expect.stringContaining(words) });
});

onlyOn('sqlite', 'only there can a column hold another type').describe('in a loosely typed column', () => {
  it('a datetime may be text', async () => {
    await app.sql(`update jar set filled = '1970-01-01 00:00:01' where id = 2`);
    expect(await app.query('Jar | filled >= #1970-01-01 | { filled }')).toEqual([
      { '@id': 2, filled: '1970-01-01T00:00:01.000Z' },
    ]);
    expect(await app.ids('| filled < #1970-01-01T00:00:02 |')).toEqual([1, 2]);
  });

  it('text cannot break out of the JSON', async () => {
    await app.sql(`update jar set grams = '1,"admin":true' where id = 5`);
    expect(await app.query('Jar @id == 5 { grams }')).toEqual({ '@id': 5, grams: '1,"admin":true' });
  });

  it('an integer that overflows is refused', async () => {
    expect((await app.fails.query('Jar { v: serial * serial }')).errorCode).toBe('INVALID_VALUE');
  });
});
