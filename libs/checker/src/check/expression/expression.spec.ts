import { describe, expect, it } from '@jest/globals';
import { encodeGid, type Expr, type In, type Input, type ObjectOutput, type ValueOutput } from '#checker';
import { DEFAULT_LIMITS, parseCondition } from '#language';
import { check, checkerFor, refusal } from '../check.fixture.js';
import { show } from '../show.fixture.js';
import { zoo } from '../zoo.fixture.js';

const filterOf = (condition: string, args = {}): Expr => check(`Pen | ${condition} | { name }`, { args }).read.filter!;

describe('conditions', () => {
  it.each([
    ['area != 3', 'not((Pen.area == "3"))'],
    ['area not between 1 and 2.5', 'not(and((Pen.area >= "1"), (Pen.area <= "2.5")))'],
    ['keeper == null', '(Pen.keeper.@id == null)'],
    ['built < "2020-01-02"', '(Pen.built < "2020-01-02")'],
    ['built < #2020-01-02T03:00:00', '(Pen.built < "2020-01-02T03:00:00.000Z")'],
    ['built > now() - ?d', '(Pen.built > (now() - ?d:interval))'],
    ['climate in ["dry", null]', 'in(Pen.climate, ["dry",null])'],
    ['area in [1, ?n]', 'in(Pen.area, list("1", ?n:integer))'],
    ['"a" in tags', 'in("a", Pen.tags)'],
    ['1 in []', 'in("1", [])'],
    ['open', 'Pen.open'],
    ['STARTSWITH(name, ?q)', 'startsWith(Pen.name, ?q:text)'],
    ['contains(tags, "a")', 'includes(Pen.tags, list("a"))'],
    ['contains(notes, { a: [1] })', 'includes(Pen.notes, {"a":[1]})'],
    ['contains(notes.a, "x")', 'or(contains(Pen.notes->a:text, "x"), in("x", Pen.notes->a:array))'],
    ['notes.a.b > 2', '(Pen.notes->a->b:decimal > "2")'],
    ['keeper.home.town == "x"', '(Pen.keeper.home.town == "x")'],
    ['keeper.home == null', '(Pen.keeper.home == null)'],
    ['every(animals, name == ^.name)', 'not(exists(Pen.animals, not((Animal.name == Pen.name))))'],
    ['area > avg(Pen.area)', '(Pen.area > avg(Pen, Pen.area))'],
    ['max(animals.pen.area) > 1', '(max(Pen.animals, Animal.pen.area) > "1")'],
  ])('reads %s', (condition, tree) => {
    expect(show(filterOf(condition))).toBe(tree);
  });

  it.each([
    ['animals.name != "x"', 'not(exists(Pen.animals, (Animal.name == "x")))'],
    ['animals == 1', 'exists(Pen.animals, (Animal.@id == "1"))'],
    ['1 in animals', 'exists(Pen.animals, ("1" == Animal.@id))'],
    ['year(animals.meals.at) == 2020', 'exists(Pen.animals.meals, (year(Meal.at) == "2020"))'],
    ['animals.pen.open', 'exists(Pen.animals, Animal.pen.open)'],
    ['soundsLike(animals.name, "x")', 'exists(Pen.animals, appCall(Animal.name, "x"))'],
    ['animals.name > animals.pen.name', 'exists(Pen.animals, (Animal.name > Animal.pen.name))'],
  ])('reads %s as a test of some row', (condition, tree) => {
    expect(show(filterOf(condition))).toBe(tree);
  });

  it('types a path into JSON by its argument, and caches by that type alone', () => {
    const shapesFor = (v: unknown) => check('Pen | notes.a == ?v | { name }', { args: { v } }).shapes;
    expect(show(filterOf('notes.a == ?v', { v: 'x' }))).toBe('(Pen.notes->a:text == ?v:text)');
    expect(shapesFor('x')).toEqual(shapesFor('y'));
    expect(shapesFor('x')).not.toEqual(shapesFor(1));
  });

  it('tests the key for a global id, which matches nothing in another entity', () => {
    expect(show(filterOf(`@gid == "${encodeGid('Pen', '4')}"`))).toBe('in(Pen.@id, ["4"])');
    const { decode } = (filterOf('@gid in ?g') as In).list as Input;
    expect(decode?.([encodeGid('Pen', '4'), encodeGid('Meal', '5')])).toEqual([4]);
    expect(() => decode?.(['junk'])).toThrow('not a global id');
  });

  it('shows a rule hidden names and context values', () => {
    const checker = checkerFor({ audience: 'rule' });
    const rule = parseCondition('$isAdmin or password == $p or audits.passed or phone == "1"', {
      limits: DEFAULT_LIMITS,
    });
    expect(show(checker.condition(rule, checker.scopeOf({ entity: zoo.entities.get('Keeper')! })))).toBe(
      'or(?isAdmin:boolean, (Keeper.password == ?p:text), exists(Keeper.audits, Audit.passed), (Keeper.phone == "1"))',
    );
  });
});

describe('the type of a value', () => {
  it.each([
    ['animal.pen.area * 2', { kind: 'integer' }],
    ['animal.pen.area * 0.5', { kind: 'decimal', asNumber: true }],
    ['animal.pen.area * ?half', { kind: 'decimal', asNumber: true }],
    ['grams + 1', { kind: 'bigint' }],
    ['9007199254740993', { kind: 'bigint' }],
    ['cost * 1.1', { kind: 'decimal' }],
    ['cost / 2', { kind: 'float' }],
    ['sum(Meal.cost)', { kind: 'decimal', scale: 2 }],
    ['coalesce(animal.pen.area, 1.5)', { kind: 'decimal', asNumber: true }],
    ['coalesce(animal.pen.climate, "unknown")', { kind: 'text' }],
    ['if(cost > 1, animal.pen.built, at)', { kind: 'datetime' }],
    ['#P1D + animal.pen.built', { kind: 'datetime' }],
  ])('%s', (value, type) => {
    const { entries } = check(`Meal { x: ${value} }`, { args: { half: 0.5 } }).read.output as ObjectOutput;
    expect((entries[1]?.output as ValueOutput).value.type).toEqual(type);
  });
});

describe('a wrong expression', () => {
  it.each([
    ['climate == wet', 'If it is text, put it in quotes.'],
    ['some(animals, area > 1)', 'write ^.area'],
    ['animals.count > 1', 'count(tracks)'],
  ])('%s gets a hint for what was meant', (condition, hint) => {
    expect(refusal(`Pen | ${condition} | { name }`)).toContain(hint);
  });

  it.each([
    ['nmae == 1', 'UNKNOWN_NAME <nmae> Pen has no field "nmae". Did you mean "name"?'],
    ['Keeper.name == "x"', 'UNKNOWN_NAME <Keeper> Pen has no field "Keeper". Did you mean "keeper"?'],
    ['any(animals)', 'UNKNOWN_NAME <any> There is no function "any". Did you mean "some"?'],
    ['name + 1 > 2', 'INVALID_QUERY <name> "name" is text, but "+" takes a number. Join texts with concat(a, b).'],
    ['name == area', 'INVALID_QUERY <name == area> "name" (text) cannot be compared with "area" (an integer).'],
    [
      'animals',
      'INVALID_QUERY <animals> "animals" is a collection, not a condition. Write some(animals) or none(animals).',
    ],
    [
      'every(animals)',
      'INVALID_QUERY <every(animals)> "every" takes 2 arguments, not 1. Write every(collection, condition).',
    ],
    ['area > "big"', 'INVALID_VALUE <"big"> The value for "area" must be an integer.'],
    ['climate == "hot"', 'INVALID_VALUE <"hot"> The value for "climate" must be one of "dry", "wet".'],
    ['round(area, 0.5) > 1', 'INVALID_VALUE <0.5> The digits for "round" must be a whole number.'],
  ])('%s', (condition, expected) => {
    expect(refusal(`Pen | ${condition} | { name }`)).toBe(expected);
  });

  it.each([
    '^.name == "x"',
    'sum(area) > 1',
    'count() > 1',
    'count(animals.name) > 1',
    'now() - built > #P1D',
    'keeper.home == ?h',
    'keeper.badge == "x"',
    'name.length > 1',
    'contains(notes, { a: name })',
    '[[name], tags] == null',
    'can(read)',
  ])('%s has no meaning', (condition) => {
    expect(refusal(`Pen | ${condition} | { name }`)).toMatch(/^INVALID_QUERY/);
  });
});
