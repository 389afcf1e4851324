import { describe, expect, it } from '@jest/globals';
import { DEFAULT_LIMITS, parseCondition } from '#language';
import { check, checkerFor, refusal } from '../check.fixture.js';
import { show, showRead } from '../show.fixture.js';
import { zoo } from '../zoo.fixture.js';

const FILTERED = 'Pen | ?w | { name }';
const SORTED = 'Pen sort ?o { n: count(animals) }';

describe('a filter as data', () => {
  it.each<[unknown, string]>([
    [{}, 'true'],
    [{ $or: [] }, 'false'],
    [true, '?w:boolean'],
    [{ name: 'x', area: { $ne: 2 } }, 'and((Pen.name == ?w.name:text), not((Pen.area == ?w.area.$ne:integer)))'],
    [{ keeper: { home: null } }, '(Pen.keeper.home == null)'],
    [{ area: [1], tags: ['a'] }, 'and(in(Pen.area, ?w.area:array), (Pen.tags == ?w.tags:array))'],
    [{ notes: { a: { $gt: 1 } } }, '(Pen.notes->a:decimal > ?w.notes.a.$gt:integer)'],
    [{ $not: { $or: [{ name: { $ilike: 'x' } }] } }, 'not(ilike(Pen.name, ?w.$not.$or.0.name.$ilike:text))'],
    [
      { animals: { name: 'x', '@id': 1 } },
      'exists(Pen.animals, and((Animal.name == ?w.animals.name:text), (Animal.@id == ?w.animals.@id:integer)))',
    ],
    [{ animals: { $none: {} } }, 'not(exists(Pen.animals, true))'],
    [{ animals: { $nin: [1] } }, 'not(exists(Pen.animals, in(Animal.@id, ?w.animals.$nin:array)))'],
  ])('expands %j', (w, tree) => {
    expect(show(check(FILTERED, { args: { w } }).read.filter!)).toBe(tree);
  });

  it('may name a key of the selection', () => {
    const { read } = check('Pen | ?w | { n: count(animals) }', { args: { w: { n: { $gt: 1 } } } });
    expect(show(read.filter!)).toBe('(count(Pen.animals) > ?w.n.$gt:integer)');
  });

  it('is cached by its keys, never by its values', () => {
    const shapesFor = (w: unknown) => check(FILTERED, { args: { w } }).shapes;
    expect(shapesFor({ name: 'a', area: { $in: [1] } })).toEqual(shapesFor({ name: 'b', area: { $in: [2, 3] } }));
    expect(shapesFor({ area: 1 })).not.toEqual(shapesFor({ area: [1] }));
    expect(shapesFor({ area: 1 })).not.toEqual(shapesFor({ area: { $gt: 1 } }));
  });

  it.each<[unknown, string]>([
    [null, 'INVALID_VALUE <?w> ?w must be a filter object.'],
    [{ $or: [1] }, '?w.$or[0] must be a filter object.'],
    [{ name: { $liek: 'x' } }, '?w.name.$liek is not an operator. Did you mean "$like"?'],
    [{ $eq: 1 }, 'must be inside the filter of a field'],
    [{ name: { $some: {} } }, 'must be inside the filter of a relation'],
    [{ keeper: { password: 'x' } }, 'UNKNOWN_NAME'],
    [{ Keeper: { $some: {} } }, 'UNKNOWN_NAME'],
    [{ keeper: { salary: {} } }, 'FORBIDDEN'],
    [JSON.parse('{ "__proto__": 1 }'), 'UNKNOWN_NAME'],
    [JSON.parse(`${'{"$not":'.repeat(70)}{}${'}'.repeat(70)}`), 'limits.nesting'],
    [{ $or: Array.from({ length: 201 }, () => ({ animals: { name: 'x' } })) }, 'limits.relations'],
  ])('refuses case %#', (w, expected) => {
    expect(refusal(FILTERED, { args: { w } })).toContain(expected);
  });

  it.each([{}, { name: undefined }, { keeper: {} }, { $and: [] }, { $not: { $or: [] } }, { animals: { $some: {} } }])(
    'does not let a write take %j',
    (w) => {
      const checker = checkerFor({ args: { w } });
      const scope = checker.scopeOf({ entity: zoo.entities.get('Pen')! });
      const filter = { ...parseCondition('$w', { limits: DEFAULT_LIMITS }), kind: 'parameter', name: 'w' } as const;
      expect(() => checker.condition(filter, scope, { refuseEmpty: true })).toThrow('has no condition in it');
    },
  );
});

describe('a sort as data', () => {
  it('takes paths and the keys of the selection', () => {
    const { read } = check(SORTED, { args: { o: ['keeper.name DESC', ' n nulls first'] } });
    expect(showRead(read)).toContain('sort Pen.keeper.name desc, count(Pen.animals) {');
  });

  it.each<[unknown, string]>([
    ['name', 'INVALID_VALUE <?o> ?o must be a list'],
    [['name sideways'], 'INVALID_VALUE <?o> ?o[0]'],
    [['lower(name)'], 'UNKNOWN_NAME'],
    [['keeper.salary'], 'FORBIDDEN'],
    [['animals.name'], 'INVALID_QUERY'],
  ])('refuses %j', (o, expected) => {
    expect(refusal(SORTED, { args: { o } })).toContain(expected);
  });
});

it('tells which arguments are data, and on which entity', () => {
  const { dataInputs } = check('Pen | some(animals, ?w) | sort ?o { name }').checker;
  expect(dataInputs.map(({ name, kind, entity }) => `${name} ${kind} ${entity.name}`)).toEqual([
    'w filter Animal',
    'o sort Pen',
  ]);
});
