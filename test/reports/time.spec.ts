import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, modelSetup, serve, table } from '../access/define.js';
import { byEngine, onlyOn, trustedScript, useApp } from '../support/index.js';
import { DAY, localParts } from '../world/calendar.js';
import { ids } from '../world/rows.js';

const Visit = table('Visit', {
  at: p.datetime(3).nullable().index('by_at'),
  due: p.date().nullable(),
  n: p.integer().nullable(),
  data: p.json().nullable(),
});
const seed = trustedScript(
  'create Visit [{ at: "2024-01-31T23:30:15.250Z", due: "2024-03-01", n: 2, data: { at: "2024-06-30T22:00:00Z" } }, {}]',
);
const ARGS = {
  west: 'America/Los_Angeles',
  east: 'asia/KOLKATA',
  unit: 'quarter',
  day: '2024-03-01',
  step: 'PT90M',
  minus: -3,
  nothing: null,
};

describe('times', () => {
  const app = useApp(modelSetup([mark(Visit)], { seed, options: { explain: true } }));

  it.each<[string, unknown]>([
    ['date(at)', '2024-01-31'],
    ['date(at, ?east)', '2024-02-01'],
    ['minute(at, ?east)', 0],
    ['hour(at, "Etc/GMT+5")', 18],
    ['hour(at, ?nothing)', null],
    ['month(data.at, "Europe/Rome")', 7],
    ['date(due, ?west)', '2024-03-01'],
    ['hour(due, ?west)', 0],
    ['weekday(due)', 5],
    ['startOf(?unit, due, ?west)', '2024-01-01'],
    ['startOf("week", due)', '2024-02-26'],
    ['day(date(at, ?east) + #P1D, ?west)', 1],
    ['daysBetween(at, due)', 30],
    ['daysBetween(due, at)', -30],
    ['daysBetween(date(at, ?east), ?day)', 29],
    ['daysBetween(#1969-12-31T23:59:59.999, at)', 19_754],
    ['secondsBetween(at, due)', 29 * 86_400 + 1784.75],
    ['secondsBetween(at + #PT0.001S, at)', -0.001],
    ['at + n * #P1D', '2024-02-02T23:30:15.250Z'],
    ['at - #P1M * n', '2023-11-30T23:30:15.250Z'],
    ['(n - 1) * #P1M + at', '2024-02-29T23:30:15.250Z'],
    ['at + ?minus * ?step', '2024-01-31T19:00:15.250Z'],
    ['due + #PT1H * n * 3', '2024-03-01T06:00:00.000Z'],
    ['at + ?nothing * #P1D', null],
    ['at + n * ?nothing', null],
  ])('%s is %j, and null for null', async (value, expected) => {
    const rows = await app.query(`Visit { v: ${value} }`, ARGS);
    expect(rows.map((row: { v: unknown }) => row.v)).toEqual([expected, null]);
  });

  it('leaves a given date as it is in any zone', async () => {
    const code = 'Visit @id == 1 { a: day(#2024-03-01, ?west), b: startOf("month", ?day, ?west) }';
    expect(await app.query(code, ARGS)).toMatchObject({ a: 1, b: '2024-03-01' });
    expect(await app.query(code, { ...ARGS, day: '2024-03-01T00:00Z' })).toMatchObject({ b: '2024-02-01' });
  });

  it("knows today's date in a zone", async () => {
    const zones = { a: 'Pacific/Kiritimati', b: 'Pacific/Pago_Pago', c: 'UTC' };
    const now = () => ({
      '@id': 1,
      ...Object.fromEntries(Object.entries(zones).map(([key, zone]) => [key, localParts(Date.now(), zone).date])),
    });
    const before = now();
    const found = await app.query('Visit @id == 1 { a: today(?a), b: today(?b), c: today() }', zones);
    expect([before, now()]).toContainEqual(found);
  });

  it.each<[string, number[]]>([
    ['date(at, ?east) == #2024-02-01', [1]],
    ['#2024-02-01 > date(at, ?east)', []],
    ['date(at) != #2024-01-31', [2]],
    ['date(at) == ?nothing', [2]],
    ['date(at, ?nothing) == #2024-01-31', []],
    ['date(at) >= #2024-01-31T00:00:01', []],
    ['date(at) <= #2024-01-31T12:00', [1]],
    ['date(at) == #2024-01-31T12:00', []],
    ['date(at, ?east) between #0001-01-01 and #9999-12-31', [1]],
    ['date(at) in ["2024-01-31", null]', [1, 2]],
    ['date(at, ?west) < today(?west)', [1]],
    ['date(at) >= startOf("year", now()) - #P100Y', [1]],
  ])('%s keeps %j', async (filter, expected) => {
    expect(ids(await app.query(`Visit | ${filter} | {}`, ARGS))).toEqual(expected);
  });

  it.each([
    ['date(at, "Europe/Atlantis")', 'INVALID_VALUE', 'IANA'],
    ['date(due, ?unit)', 'INVALID_VALUE', '?unit'],
    ['hour(at, "+01:00")', 'INVALID_VALUE', 'IANA'],
    ['hour(at, "IST")', 'INVALID_VALUE', 'IANA'],
    ['today(?minus)', 'INVALID_VALUE', '?minus'],
    ['hour(at, data.zone)', 'INVALID_QUERY', 'a literal or an argument'],
    ['startOf("hour", at)', 'INVALID_VALUE', '"quarter"'],
    ['startOf(?nothing, at)', 'INVALID_VALUE', '?nothing'],
    ['at + 1.5 * #P1D', 'INVALID_VALUE', 'whole number'],
    ['at + n / 2 * #P1D', 'INVALID_QUERY', 'an integer'],
    ['n * #P1D', 'INVALID_QUERY', 'only move a date'],
    ['at + (n * #P1D + #P1D)', 'INVALID_QUERY', 'only move a date'],
    ['due - at', 'INVALID_QUERY', 'daysBetween(from, to)'],
    ['date_trunc("week", at)', 'UNKNOWN_NAME', 'startOf("month", at)'],
    ['datediff(due, at)', 'UNKNOWN_NAME', 'daysBetween'],
    ['date(at at time zone "UTC")', 'SYNTAX_ERROR', 'date(at, "Europe/Rome")'],
  ])('%s is an %s', async (value, code, words) => {
    const { errorCode, message, hint } = await app.fails.query(`Visit { v: ${value} }`, ARGS);
    expect([errorCode, `${message} ${hint}`]).toEqual([code, expect.stringContaining(words)]);
  });

  it('refuses a statement that would hold too many tables of zones', async () => {
    const items = Array.from({ length: 500 }, (_, index) => `h${index}: hour(at, ?west)`);
    expect((await app.fails.query(`Visit { ${items.join(' ')} }`, ARGS)).errorCode).toBe('LIMIT_EXCEEDED');
  });
});

it('a rule takes its zone from the context, and an unknown one opens nothing', async () => {
  const app = await serve([mark(Visit, {}, { access: { read: 'not (date(at, $zone) < #2024-02-01)' } })], { seed });
  const seen = async (zone?: string) => ids(await app.as({ zone }).query('Visit {}'));
  expect([await seen('Asia/Tokyo'), await seen('UTC'), await seen('Mars/Olympus'), await seen()]).toEqual([
    [1, 2],
    [2],
    [],
    [],
  ]);
});

it('a test of the date uses the index on the datetime, under a rule', async () => {
  const app = await serve([mark(Visit, {}, { access: { read: 'n != 1' } })], { options: { explain: true } });
  const rows = Array.from({ length: 3000 }, (_, index) => ({
    id: index + 1,
    at: new Date(Date.now() - index * DAY),
    n: 0,
  }));
  await app.em().insertMany(Visit, rows);
  await app.sql(byEngine('analyze', { mysql: 'analyze table visit' }));
  const { date } = localParts(Date.now() - 9 * DAY);
  for (const test of ['between ?date and ?date', '> ?date', 'in ?dates', '== today(?zone)', '>= today() - #P7D']) {
    const args = { zone: 'Europe/Rome', date, dates: [date] };
    const { body } = await app.post('explain', {
      code: `query Visit | date(at, ?zone) ${test} | group { n: sum(n) }`,
      args,
    });
    expect([test, JSON.stringify(body)]).toEqual([test, expect.stringMatching(/(Index Name|USING INDEX|key)\W+by_at/)]);
  }
});

onlyOn('postgresql', 'only it has infinite dates').it(
  'an infinite datetime has a date, but no parts and no differences',
  async () => {
    const app = await serve([mark(Visit)], { seed: `insert into visit (at) values ('infinity'), ('-infinity')` });
    const items =
      'd: date(at, ?west), s: startOf("week", at, ?west), h: hour(at, ?west), w: week(at), n: daysBetween(at, now()), t: secondsBetween(at, now())';
    const each = (word: string) => ({ d: word, s: word, h: null, w: null, n: null, t: null });
    expect(await app.query(`Visit { ${items} }`, ARGS)).toMatchObject([each('infinity'), each('-infinity')]);
    expect(ids(await app.query('Visit | date(at, ?west) > #2024-01-01 | {}', ARGS))).toEqual([1]);
  },
);
