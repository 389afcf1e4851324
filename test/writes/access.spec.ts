import { describe, expect, it } from '@jest/globals';
import { useApp, type Requests } from '../support/index.js';
import { CLINIC_ROWS, entities } from './clinic.js';
import { codeOf, column, count, rows } from './results.js';

const app = useApp({ entities, options: { filtersMayLeave: ['current'] }, seed: CLINIC_ROWS, resetEach: true });
const vet = (): Requests => app.as({ vet: 1 });
const chief = (): Requests => app.as({ chief: true });
const TABLES = ['pet', 'visit', 'bill', 'pet_diets', 'photo', 'complaint', '"key"', 'ward'];
const everything = () => Promise.all(TABLES.map((table) => rows(app, `select * from ${table} order by 1, 2`)));

/** The code of the refusal, having seen that it changed nothing. */
async function refusalOf(code: string, caller = vet()): Promise<string> {
  const before = await everything();
  const errorCode = await codeOf(caller.fails.run(code));
  expect(await everything()).toEqual(before);
  return errorCode;
}

describe('create', () => {
  it('is judged on the whole new island', async () => {
    expect(await refusalOf('create Pet { chip: "e", vet: 1, visits: [{}, {}, {}] }')).toBe('FORBIDDEN');
    expect(await refusalOf('create Pet [{ chip: "e", vet: 1 }, { chip: "f", vet: 2 }]')).toBe('FORBIDDEN');
    await vet().create('Pet { chip: "e", vet: 1, visits: [{}, {}] }');
    expect(await count(app, 'visit')).toBe(7);
  });

  it("meets a detail's own rule and its property's, in a new island too", async () => {
    expect(await refusalOf('create Pet { chip: "e", vet: 1, visits: [{ signed: true }] }')).toBe('FORBIDDEN');
    expect(await refusalOf('create Pet { chip: "e", vet: 1, bills: [{}] }')).toBe('FORBIDDEN');
  });

  it('does not let a row authorise itself', async () => {
    expect(await refusalOf('create Key { ward: 2, holder: 1 }')).toBe('FORBIDDEN');
    expect(await refusalOf('create Key [{ ward: 2, holder: 1 }, { ward: 2, holder: 1 }]')).toBe('FORBIDDEN');
    expect(await vet().create('Key { ward: 1, holder: 2 }')).toHaveProperty('@id');
  });

  it('needs no right to read, unless it asks for the row back', async () => {
    expect(await app.create('Complaint {}')).toEqual({ '@id': 1 });
    expect(await refusalOf('create Complaint {} returning { @id }')).toBe('FORBIDDEN');
  });

  it('is closed where no rule names it', async () => {
    expect(await refusalOf('create Vet { pets: [99] }', chief())).toBe('FORBIDDEN');
    expect(await refusalOf('delete Vet @id == 99', chief())).toBe('FORBIDDEN');
  });
});

describe('update', () => {
  it.each([
    ['an unreadable row', 'Pet @id == 2 { chip: "x" }', 'NOT_FOUND'],
    ['a readable row of another', 'Pet @id == 3 { chip: "x" }', 'FORBIDDEN'],
    ['an empty patch of it', 'Pet @id == 3 {}', 'FORBIDDEN'],
    ['a failed precondition on it', 'Pet @id == 3 | false | {}', 'FORBIDDEN'],
    ['taking a row', 'Pet @id == 3 { vet: 1 }', 'FORBIDDEN'],
    ['giving a row away', 'Pet @id == 1 { vet: 2 }', 'FORBIDDEN'],
    ['a filter with one refused row', 'Pet | true | { chip: concat(chip, "x") }', 'FORBIDDEN'],
    ["leaving the ORM's filter", 'Pet @id == 1 { branch: "south" }', 'FORBIDDEN'],
  ])('refuses %s', async (_, code, expected) => {
    expect(await refusalOf(`update ${code}`)).toBe(expected);
  });

  it('opens nothing to a caller without the context value', async () => {
    expect(await refusalOf('update Pet @id == 3 { chip: "x" }', app)).toBe('FORBIDDEN');
  });

  it('matches readable rows only', async () => {
    expect(await vet().update('Pet | not shared | { chip: "x" }')).toEqual({ count: 1 });
    expect(await column(app, 'select chip from pet order by id')).toEqual(['x', 'b', 'c', 'd']);
  });

  it('may leave a filter that is listed, after which the row reads as null', async () => {
    expect(await vet().update('Pet | vet == 1 | { archived: shared } returning { chip }')).toEqual([
      { '@id': 1, chip: 'a' },
      null,
    ]);
    expect(await refusalOf('update Pet @id == 4 { archived: false }')).toBe('NOT_FOUND');
  });

  it('derives a field from the caller, also when only a detail changes', async () => {
    await vet().update('Visit @id == 1 { finding: "fleas" }');
    expect(await column(app, 'select editor from pet order by id')).toEqual([1, null, null, null]);
  });
});

describe("a property's rule", () => {
  it.each(['discount: 5', 'cover: { ceiling: 5 }', 'cover: null', 'bills: []'])('refuses %s', async (data) => {
    expect(await refusalOf(`update Pet @id == 1 { ${data} }`)).toBe('FORBIDDEN');
    expect(await chief().update(`Pet @id == 1 { ${data} }`)).toEqual({ '@id': 1 });
  });

  it('leaves the other fields of an embeddable open', async () => {
    await vet().update('Pet @id == 1 { cover: { insurer: "Paws" } }');
    expect(await column(app, 'select cover_insurer from pet where id = 1')).toEqual(['Paws']);
  });

  it('for reading decides where there is none for writing', async () => {
    expect(await refusalOf('update Pet @id == 4 { secret: "x" }')).toBe('FORBIDDEN');
    expect(await refusalOf('create Pet { chip: "e", vet: 1, shared: true, secret: "x" }')).toBe('FORBIDDEN');
    await vet().update('Pet @id == 1 { secret: "x", pin: "1234" }');
    expect(await rows(app, 'select secret, pin from pet where id = 1')).toEqual([['x', '1234']]);
  });

  it('keeps a masked or closed value out of expressions and preconditions', async () => {
    await vet().update('Pet | vet == 1 | { pin: secret }');
    expect(await column(app, 'select pin from pet where vet_id = 1 order by id')).toEqual(['mine', null]);
    expect(await refusalOf('update Pet @id == 4 | secret == "masked" | {}')).toBe('CONFLICT');
    expect(await refusalOf('update Pet @id == 1 { chip: pin }')).toBe('FORBIDDEN');
  });
});

describe('a detail', () => {
  it.each([
    ['update Visit @id == 5 { finding: "x" }', 'NOT_FOUND'],
    ['update Visit @id == 4 { finding: "x" }', 'FORBIDDEN'],
    ['delete Visit @id == 4', 'FORBIDDEN'],
    ['create Visit { @parent: 2 }', 'NOT_FOUND'],
    ['create Visit { @parent: 3 }', 'FORBIDDEN'],
    ['update Visit @id == 1 { @parent: 3 }', 'FORBIDDEN'],
    ['update Visit @id == 4 { @parent: 1 }', 'FORBIDDEN'],
    ['create Bill { @parent: 1 }', 'FORBIDDEN'],
    ['delete Bill @id == 1', 'FORBIDDEN'],
  ])('is guarded by its master and its property: %s', async (code, expected) => {
    expect(await refusalOf(code)).toBe(expected);
  });

  it.each([
    ['update Pet @id == 4 { visits: @set { @id: 3, signed: false } }', 'FORBIDDEN'],
    ['update Pet @id == 4 { visits: [] }', 'FORBIDDEN'],
    ['update Pet @id == 1 { visits: @add { signed: true } }', 'FORBIDDEN'],
    ['update Pet @id == 1 { visits: @del 2 }', 'NOT_FOUND'],
  ])('meets its own rules when nested: %s', async (code, expected) => {
    expect(await refusalOf(code)).toBe(expected);
  });

  it('stays in a saved list that cannot show it', async () => {
    await vet().update('Pet @id == 1 { visits: [] }');
    expect(await column(app, 'select id from visit where pet_id = 1')).toEqual([2]);
  });
});

describe('delete', () => {
  it("covers the island's details, and takes along what a cascade would", async () => {
    expect(await vet().delete('Pet | vet == 1 |')).toEqual({ count: 2 });
    expect([await count(app, 'visit'), await count(app, 'bill'), await count(app, 'photo')]).toEqual([2, 0, 0]);
  });

  it.each(['update photo set evidence = true', 'insert into complaint (pet_id) values (1)'])(
    'needs the rule of each row that a cascade takes along, after: %s',
    async (sql) => {
      await app.sql(sql);
      expect(await refusalOf('delete Pet @id == 1')).toBe('FORBIDDEN');
    },
  );

  it('tells an unreadable row from a refused one', async () => {
    expect([await refusalOf('delete Pet @id == 2'), await refusalOf('delete Pet @id == 3')]).toEqual([
      'NOT_FOUND',
      'FORBIDDEN',
    ]);
    expect(await refusalOf('delete Vet | false |')).toBe('FORBIDDEN');
  });
});

describe('a link', () => {
  const diets = () => column(app, `select pet_id || ':' || diet_id from pet_diets order by 1`);

  it('needs a readable target, and says no more of a hidden one than of a missing one', async () => {
    const messages = await Promise.all(
      [2, 9].map(async (id) => (await vet().fails.update(`Pet @id == 4 { diets: @add ${id} }`)).message),
    );
    expect(messages[0]).toBe(messages[1]?.replace('9', '2'));
    expect(await refusalOf('create Complaint { pet: 2 }')).toBe('NOT_FOUND');
  });

  it('to an unreadable row survives a new set, and a removal', async () => {
    await vet().run(
      'update Pet @id == 1 { diets: [3] } update Pet @id == 1 { diets: @del 2 } update Diet @id == 1 { pets: [4] }',
    );
    expect(await diets()).toEqual(['1:2', '1:3', '2:1', '4:1']);
  });

  it.each(['Diet @id == 3 { pets: @add 3 }', 'Vet @id == 1 { pets: @add 3 }', 'Ward @id == 1 { pets: [] }'])(
    'needs an update of the side that holds it: %s',
    async (code) => {
      expect(await refusalOf(`update ${code}`)).toBe('FORBIDDEN');
    },
  );

  it.each([
    'Ward @id == 2 { pets: @add 1 }',
    'Pet @id == 1 { ward: 2 }',
    'Pet @id == 4 { ward: null }',
    'Ward @id == 1 { pets: @add 4 }',
  ])("meets the rule on the other side's property: %s", async (code) => {
    expect(await refusalOf(`update ${code}`)).toBe('FORBIDDEN');
  });
});

describe('upsert', () => {
  it.each([
    ['b', 'CONFLICT'],
    ['c', 'FORBIDDEN'],
  ])("on another's row %s is %s", async (chip, expected) => {
    expect(await refusalOf(`upsert Pet by chip { chip: "${chip}", vet: 1 }`)).toBe(expected);
  });

  it('meets the create rule for a new row, and the update rule for a stored one', async () => {
    expect(await refusalOf('upsert Pet by chip { chip: "e", vet: 2 }', chief())).toBe('FORBIDDEN');
    expect(await chief().upsert('Pet by chip { chip: "b", vet: 1 }')).toEqual({ '@id': 2 });
  });
});
