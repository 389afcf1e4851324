import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, modelSetup, OWNED, table } from '../access/define.js';
import { useApp } from '../support/index.js';
import { faultsOf, rows } from './results.js';

const Dock = table('Dock', {
  ships: () => p.oneToMany(Ship).mappedBy('dock'),
  guests: () => p.manyToMany(Ship).mappedBy('visits'),
  renters: () => p.manyToMany(Ship).mappedBy('berths'),
  cranes: () => p.oneToMany(Crane).mappedBy('dock'),
});
const Ship = table('Ship', {
  dock: () => p.manyToOne(Dock).nullable(),
  visits: () => p.manyToMany(Dock).inversedBy('guests'),
  berths: () =>
    p
      .manyToMany(Dock)
      .inversedBy('renters')
      .pivotEntity(() => Berth),
});
const Berth = table(
  'Berth',
  { ship: () => p.manyToOne(Ship).primary(), dock: () => p.manyToOne(Dock).primary() },
  { keyed: true },
);
const Permit = table('Permit', { dock: () => p.oneToOne(Dock).owner().primary() }, { keyed: true });
const Crane = table('Crane', { dock: () => p.manyToOne(Dock) });

const checks = [{ check: (id: number) => id === 1, message: 'is reserved' }];
const checked = { ...LINKED, checks };
const app = useApp({
  ...modelSetup([
    mark(Dock, { ships: checked, guests: checked, renters: LINKED, cranes: OWNED }),
    mark(Ship, { dock: checked, visits: checked, berths: checked }),
    mark(Berth, { ship: checked, dock: LINKED }),
    mark(Permit, { dock: checked }),
    markDetail(Crane, { dock: { checks } }),
  ]),
  seed: (em) => [Dock, Dock, Ship, Ship].forEach((entity) => em.create(entity, {})),
  resetEach: true,
});

const stored = () =>
  Promise.all(
    ['dock', 'ship', 'ship_visits', 'berth', 'permit', 'crane'].map((name) =>
      rows(app, `select * from ${name} order by 1`),
    ),
  );

it.each([
  ['update Ship @id == 1 { dock: 2 }', 'dock'],
  ['update Ship @id == 1 { dock: @id + 1 }', 'dock'],
  ['update Dock @id == 2 { ships: @add 1 }', 'ships.@add'],
  ['update Ship @id == 2 { dock: 1 }', 'dock'],
  ['update Dock @id == 2 { guests: [1] }', 'guests[0]'],
  ['update Ship @id == 2 { visits: [1] }', 'visits[0]'],
  ['create Dock { guests: [1] }', 'guests[0]'],
  ['create Berth { ship: 1, dock: 2 }', 'dock'],
  ['update Ship @id == 2 { berths: @add 1 }', 'berths'],
  ['create Permit { @id: 2 }', '@id'],
  ['update Dock @id == 2 { cranes: [{}] }', 'cranes[0]'],
])('the check on a link refuses %s', async (code, path) => {
  const before = await stored();
  expect(await faultsOf(app.fails.run(code))).toEqual([path]);
  expect(await stored()).toEqual(before);
});

it('the same checks pass the ids that they allow', async () => {
  await app.run(
    `update Ship @id == 1 { dock: @id, berths: [1] } update Dock @id == 1 { guests: [1], cranes: [{}] } create Permit { @id: 1 }`,
  );
  expect((await stored()).map((each) => each.length)).toEqual([2, 2, 1, 1, 1, 1]);
});
