import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import type { EntityMarks } from 'fatcoach';
import type { Json } from '../support/index.js';
import { LINKED, mark, markPart, serve, table, warnings } from './define.js';

const text = () => p.string().nullable();
const masked = { access: { read: '$staff' } };

/** The places that the start-up warns of with these words. It warns of nothing else. */
async function warnedOf(words: string, marks: EntityMarks[], setup?: Json): Promise<string[]> {
  const logged = warnings();
  await serve(marks, setup);
  expect(logged.filter((line) => !line.includes(words))).toEqual([]);
  return logged.map((line) => line.slice(0, line.indexOf(': '))).sort();
}

it('warns of exposed names like those of secrets', async () => {
  const Login = table('Login', { api_key: text() }, { embeddable: true });
  const Account = table('Account', {
    passwordHash: text(),
    resetToken: text(),
    login: () => p.embedded(Login).nullable(),
    secret: text().hidden(),
    salt: text(),
    publicToken: text(),
    secretary: text(),
    passwordChangedAt: p.datetime().nullable(),
  });
  const marks = [mark(Account, { salt: masked, publicToken: { access: { read: true } } })];
  expect(await warnedOf('named like a secret', marks, { unmarked: [Login] })).toEqual([
    'Account.login.api_key',
    'Account.passwordHash',
    'Account.resetToken',
  ]);
});

it('warns of a mark on a hidden relation that expose does not name', async () => {
  const link = () => p.manyToOne(Room).nullable().hidden();
  const Room: Json = table('Room', { above: link, below: link, beside: link });
  expect(await warnedOf('"hidden"', [mark(Room, { above: LINKED, below: LINKED }, { expose: ['below'] })])).toEqual([
    'Room.above',
  ]);
});

it('warns of a required property that nothing can fill', async () => {
  const Site = table('Site', {});
  const Job = table('Job', {
    title: p.string(),
    price: p.integer(),
    code: p.string().hidden(),
    site: () => p.manyToOne(Site),
    state: p.string().default('new'),
    author: p.string(),
  });
  const Report = table('Report', { code: p.string().hidden() });
  const marks = [
    mark(Job, { author: { derive: { from: () => 'a' } } }, { writable: ['title'] }),
    mark(Report, {}, { access: { read: true } }),
  ];
  expect(await warnedOf('it is required', marks, { unmarked: [Site] })).toEqual(['Job.code', 'Job.price', 'Job.site']);
});

it('warns of a rule that is undefined', async () => {
  const marks = [
    mark(
      table('Job', { pay: text() }),
      { pay: { access: { read: undefined } } },
      { access: { read: true, delete: undefined } },
    ),
  ];
  const options = { access: { write: undefined } };
  expect(await warnedOf('rule is undefined', marks, { options })).toEqual(['Job', 'Job.pay', 'The option "access"']);
});

it('warns of contains on a value of the context', async () => {
  const access = { read: 'contains(pay, $word) or "boss" in $roles', write: 'contains($roles, "boss")' };
  const marks = [
    mark(table('Job', { pay: text() }), { pay: { access: { read: 'CONTAINS( $roles, "hr")' } } }, { access }),
  ];
  expect(await warnedOf('finds a part of a text', marks)).toEqual(['Job', 'Job.pay']);
});

it('warns of a formula and of a twin that show a masked column', async () => {
  const Boss = table('Boss', {});
  const Job = table('Job', {
    pay: p.integer().nullable(),
    yearly: p.integer().formula('pay * 12'),
    weekly: p.integer().formula('pay / 4'),
    payday: p.integer().formula('1'),
    boss: () => p.manyToOne(Boss).nullable(),
    bossId: p.integer().nullable().persist(false),
  });
  const marks = [mark(Boss), mark(Job, { pay: masked, weekly: masked, boss: { ...LINKED, ...masked } })];
  expect(await warnedOf('it shows what the rule on Job.', marks)).toEqual(['Job.bossId', 'Job.yearly']);
});

function pivoted() {
  const Person = table('Person', { clubs: () => p.manyToMany(Club).pivotEntity(() => Seat) });
  const Club = table('Club', {});
  const Seat = table(
    'Seat',
    { person: () => p.manyToOne(Person).primary(), club: () => p.manyToOne(Club).primary() },
    { keyed: true },
  );
  return { Person, Club, Seat };
}

it.each([
  [true, ['Person.clubs']],
  ['$staff', []],
])('warns of a pivot entity with the rule %s under a masked many-to-many: %j', async (read, places) => {
  const { Person, Club, Seat } = pivoted();
  const marks = [mark(Person, { clubs: { ...LINKED, ...masked } }), mark(Club), mark(Seat, {}, { access: { read } })];
  expect(await warnedOf('its pivot entity Seat', marks)).toEqual(places);
});

it('warns of a mask on a link in a key', async () => {
  const { Person, Club, Seat } = pivoted();
  expect(
    await warnedOf('part of @id', [mark(Person), mark(Club), mark(Seat, { club: { ...LINKED, ...masked } })]),
  ).toEqual(['Seat.club']);
});

it('warns of a link that is writable on one side only', async () => {
  const Room: Json = table('Room', {
    hall: () => p.manyToOne(Room).nullable(),
    rooms: () => p.oneToMany(Room).mappedBy('hall'),
  });
  const marks = [mark(Room, { hall: LINKED, rooms: LINKED }, { writable: ['hall'] })];
  expect(await warnedOf('its other side, Room.rooms', marks)).toEqual(['Room.hall']);
});

it("warns of a subclass's list that cannot hide its base's property", async () => {
  const Tool = table('Tool', { cost: text() }, { abstract: true, discriminatorColumn: 'kind' });
  const Saw = table('Saw', { teeth: text() }, { extends: Tool });
  expect(await warnedOf('has no such list', [mark(Tool), markPart(Saw, {}, { expose: ['teeth'] })])).toEqual([
    'Saw.cost',
  ]);
});
