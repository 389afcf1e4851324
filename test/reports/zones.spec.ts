import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import fc from 'fast-check';
import { mark, modelSetup, table } from '../access/define.js';
import { seeded, useApp } from '../support/index.js';
import { clockChanges, DAY, localParts } from '../world/calendar.js';
import { ids } from '../world/rows.js';

const Tick = table('Tick', { at: p.datetime(3) });
const app = useApp(modelSetup([mark(Tick)]));

const ITEMS = [
  ...['year', 'quarter', 'month', 'week', 'weekday', 'day', 'hour', 'minute', 'date'].map(
    (name) => `${name}: ${name}(at, ?zone)`,
  ),
  ...['day', 'week', 'month', 'quarter', 'year'].map((unit) => `${unit}Start: startOf("${unit}", at, ?zone)`),
].join(', ');

const TESTS: Record<string, (a: string, b: string) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** Just before and after each change of the year, around the midnights near it, and at the turn of the year. */
async function expectAsIntl(zone: string, year: number, offsets: readonly number[] = []): Promise<void> {
  const moments = [...clockChanges(zone, year), Date.UTC(year, 0)];
  const near = [-1, 0, 59_999, 60_000, -3_600_001, -3_600_000, 3_599_999, 3_600_000, -DAY, DAY, ...offsets];
  const instants = moments.flatMap((moment) => near.map((offset) => moment + offset));
  const em = app.em();
  await em.nativeDelete(Tick, {});
  await em.insertMany(
    Tick,
    instants.map((at, index) => ({ id: index + 1, at: new Date(at) })),
  );

  const expected = instants.map((at, index) => ({ '@id': index + 1, ...localParts(at, zone) }));
  expect({ zone, rows: await app.query(`Tick { ${ITEMS} }`, { zone }) }).toEqual({ zone, rows: expected });

  const counts = Object.keys(TESTS).map((operator, index) => `n${index}: count(date(at, ?zone) ${operator} ?date)`);
  for (const date of new Set(expected.filter((_, index) => index % near.length < 2).map((row) => row.date))) {
    const where = (test: (typeof TESTS)[string]) => expected.filter((row) => test(row.date, date));
    const found = await app.query(`Tick group { ${counts.join(', ')} }`, { zone, date });
    expect([zone, date, Object.values(found)]).toEqual([
      zone,
      date,
      Object.values(TESTS).map((test) => where(test).length),
    ]);
    const listed = await app.query('Tick | date(at, ?zone) in [?date] or date(at, ?zone) in ?dates | {}', {
      zone,
      date,
      dates: [date],
    });
    expect([zone, date, ids(listed)]).toEqual([zone, date, ids(where(TESTS['==']!))]);
  }
}

it.each([
  ['America/St_Johns', 2006, 'went back over midnight'],
  ['America/Sao_Paulo', 2017, 'skipped midnight'],
  ['Pacific/Apia', 2011, 'skipped a day'],
  ['America/Sitka', 1867, 'had a day twice'],
  ['Australia/Lord_Howe', 2024, 'moved by half an hour'],
  ['Africa/Monrovia', 1972, 'had seconds in its offset'],
  ['America/Boa_Vista', 2000, 'changed twice in a week'],
  ['Africa/Casablanca', 2080, 'follows the moon'],
  ['Europe/Rome', 2090, 'becomes regular'],
  ['America/New_York', 2100, 'has no leap day'],
  ['Pacific/Auckland', 9998, 'keeps its rule'],
  ['UTC', 2026, 'never changed'],
])('%s in %i, when it %s, agrees with Intl', (zone, year) => expectAsIntl(zone, year));

it('any zone agrees with Intl around its clock changes', () => {
  const zones = fc.constantFrom(
    ...Intl.supportedValuesOf('timeZone').filter((zone) => /^(Am|Eu|Au|Pa|Asia\/[B-J])/.test(zone)),
  );
  const years = fc.oneof(
    { arbitrary: fc.integer({ min: 1910, max: 2040 }), weight: 3 },
    fc.integer({ min: 1100, max: 9998 }),
  );
  const offsets = fc.array(fc.noBias(fc.integer({ min: -2 * DAY, max: 2 * DAY })), { minLength: 5, maxLength: 5 });
  return fc.assert(fc.asyncProperty(fc.noBias(zones), fc.noBias(years), offsets, expectAsIntl), {
    ...seeded(25),
    endOnFailure: true,
  });
});
