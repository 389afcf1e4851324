import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import type { ObjectOutput, ValueOutput } from '#checker';
import { FcError } from '#language';
import { check, refusal } from './check.fixture.js';
import { seeded } from '../../../../test/support/property.js';

const LISTED = 'Use an entity that the schema lists. Unlike in GraphQL, a query has no operation name.';
const VISIBLE = 'There are: @id, id, name, phone, story, home, boss, pens, badge.';

const repeat = (count: number, make: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => make(index)).join(' ');

describe('what the caller may not see', () => {
  it.each([
    ['Audit { passed }', `UNKNOWN_NAME <Audit> There is no entity "Audit". ${LISTED}`],
    ['Valut { @id }', `UNKNOWN_NAME <Valut> There is no entity "Valut". ${LISTED}`],
    ['Keeper { password }', `UNKNOWN_NAME <password> Keeper has no field "password". ${VISIBLE}`],
    ['Keeper { audits }', `UNKNOWN_NAME <audits> Keeper has no field "audits". ${VISIBLE}`],
    ['Keeper { pasword }', `UNKNOWN_NAME <pasword> Keeper has no field "pasword". ${VISIBLE}`],
    ['Keeper { salry }', `UNKNOWN_NAME <salry> Keeper has no field "salry". ${VISIBLE}`],
    ['Keeper { home.alarm }', 'UNKNOWN_NAME <alarm> "home" has no field "alarm".'],
    ['Vault { anything }', 'FORBIDDEN <Vault> You may not read Vault.'],
    ['Pen { n: count(Vault) }', 'FORBIDDEN <Vault> You may not read Vault.'],
    ['Keeper { vault }', 'FORBIDDEN <vault> You may not read "vault" of Keeper.'],
    ['Keeper { *, -salary }', 'FORBIDDEN <salary> You may not read "salary" of Keeper.'],
    ['Keeper | lower(salary) == 1 | { name }', 'FORBIDDEN <salary> You may not read "salary" of Keeper.'],
  ])('%s', (code, expected) => {
    expect(refusal(code)).toBe(expected);
  });

  it.each([
    '| phone == "1" | { name }',
    'sort p { p: phone }',
    '{ (asc 1) phone }',
    'group phone { phone }',
    '{ p: trim(phone) }',
  ])('keeps a serialized field out of %s', (rest) => {
    expect(refusal(`Keeper ${rest}`)).toMatch(/^FORBIDDEN <phone>/);
  });

  it('cuts hidden fields from a selected embeddable', () => {
    const { entries } = check('Keeper { home }').read.output as ObjectOutput;
    const { type } = (entries[1]?.output as ValueOutput).value;
    expect(type.kind === 'embeddable' && [...type.fields.keys()]).toEqual(['town']);
  });
});

it('records every entity that a statement touches, with the names read', () => {
  const { reads } = check('Keeper | boss == 1 | sort count(Meal, animal.name == "x") { badge }').checker;
  expect(Object.fromEntries([...reads].map(([{ name }, names]) => [name, [...names].sort()]))).toEqual({
    Keeper: ['badge', 'boss', 'pens'],
    Pen: [],
    Meal: ['animal'],
    Animal: ['name'],
  });
});

describe('limits', () => {
  it('counts depth across a selection and its filter', () => {
    const code = 'Keeper { boss | boss.boss.name == "x" | { name } }';
    expect(check(code, { limits: { depth: 3 } }).reads).toHaveLength(1);
    expect(refusal(code, { limits: { depth: 2 } })).toContain('limits.depth');
  });

  it('refuses a limit above the rows of a list', () => {
    expect(check('Pen limit 10000 { name }').read.limit).toMatchObject({ value: 10_000 });
    expect(refusal('Pen limit 10001 { name }')).toContain('limits.rows');
  });

  it('stops fragments that multiply relations', () => {
    const level = (n: number) => `fragment F${n} on Keeper { ${repeat(9, (k) => `k${k}: boss { ...F${n + 1} }`)} }`;
    expect(refusal(`Keeper { ...F0 } ${repeat(11, level)} fragment F11 on Keeper { name }`)).toContain(
      'limits.relations',
    );
  });

  it('expands a fragment once for each row, however often it is spread', () => {
    const level = (n: number) => `fragment F${n} on Pen { ...F${n + 1}, ...F${n + 1} }`;
    const { read } = check(`Pen { ...F0 } ${repeat(60, level)} fragment F60 on Pen { name }`);
    expect((read.output as ObjectOutput).entries).toHaveLength(2);
  });

  it.each([
    [
      'a long chain of fragments',
      `Pen { ...F0 } ${repeat(1500, (n) => `fragment F${n} on Pen { ...F${n + 1} }`)}`,
      'nesting',
    ],
    ['a long path into JSON', `Pen { notes${'.a'.repeat(20_000)} }`, 'nesting'],
    [
      'a wide fragment under many relations',
      `Pen { ${repeat(150, (n) => `k${n}: keeper { ...F }`)} } fragment F on Keeper { ${repeat(999, (n) => `k${n}: 1,`)} }`,
      'codeLength',
    ],
    [
      'a large key that is used many times',
      `Pen sort ${repeat(999, () => 'k,')} k { k: concat(${repeat(999, () => 'name,')} name) }`,
      'codeLength',
    ],
  ])('stops %s', (_, code, limit) => {
    expect(refusal(code)).toContain(`limits.${limit}`);
  });
});

describe('any query', () => {
  const words = (text: string) => fc.constantFrom(...text.split(' '));
  const path = words(
    'name area open built climate tags notes notes.a keeper keeper.home keeper.home.town keeper.phone keeper.badge ' +
      'animals animals.name animals.meals.cost @id @gid @type keeper.@gid ^.name Meal Meal.cost Meal.animal Crate.@id k',
  );
  const atom = fc.oneof(path, words('1 0.5 1e999999 "a" "dry" null true #2020-01-01 #P1D [] [1] [[1]] {a:1} ?a ?b'));
  const functions = words(
    'contains overlaps containedBy hasKey hasAnyKey concat round year coalesce if some every count sum min can soundsLike',
  );
  const { expression } = fc.letrec<{ expression: string }>((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      atom,
      fc
        .tuple(tie('expression'), words('== < + - / and in like'), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(functions, fc.array(tie('expression'), { maxLength: 3 }))
        .map(([name, args]) => `${name}(${args.join()})`),
      fc.array(tie('expression'), { maxLength: 2 }).map((items) => `[${items.join()}]`),
    ),
  }));
  const query = fc
    .tuple(expression, path)
    .chain(([e, p]) =>
      fc.constantFrom(
        `Pen | ${e} | { name }`,
        `Pen sort k { k: ${e} }`,
        `Pen @id == ${e} { ${p} { *, (asc 1) name } }`,
        `Pen group ${p} { k: ${e} }`,
        `Pen group k: ${e} having ?a { k { name } }`,
      ),
    );
  const key = words('name area keeper home animals notes tags @gid $or $not $in $eq $some $like');
  const { value } = fc.letrec<{ value: unknown }>((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, fc.jsonValue({ maxDepth: 1 }), fc.dictionary(key, tie('value'), { maxKeys: 2 })),
  }));

  it('is checked, or refused with a code and a place', () => {
    const property = fc.property(
      fc.oneof(query, fc.constant('Pen | ?a | sort ?b { name }')),
      value,
      value,
      (code, a, b) => {
        try {
          return check(code, { args: { a, b } }).reads.length === 1;
        } catch (error) {
          if (!(error instanceof FcError)) throw error;
          return error.span !== undefined;
        }
      },
    );
    expect(fc.check(property, seeded(3000))).toMatchObject({
      failed: false,
      counterexample: null,
      errorInstance: null,
    });
  });
});

describe('a misspelt keyword that parses as a name', () => {
  it.each([
    ['Pen | open == ture | { name }', 'ture', 'true'],
    ['Pen | name != nul | { name }', 'nul', 'null'],
    ['Keeper { name, pens srot name { name } }', 'srot', 'sort'],
    ['Keeper { pens gruop climate { climate } }', 'gruop', 'group'],
    ['Keeper { pens wiht total { name } }', 'wiht', 'with'],
    ['Pen { big: area > 9 adn open }', 'adn', 'and'],
  ])('is named in %s', (code, word, keyword) => {
    expect(refusal(code)).toMatch(new RegExp(`^UNKNOWN_NAME <${word}> .* Did you mean "${keyword}"\\?$`));
  });

  it('is not suspected where no keyword could stand', () => {
    expect(refusal('Keeper { name, short, pens { name } }')).toContain('There are:');
  });
});
