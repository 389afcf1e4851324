import { describe, expect, it } from '@jest/globals';
import { check, refusal } from '../check.fixture.js';
import { showOutput, showRead } from '../show.fixture.js';

describe('a selection', () => {
  it.each([
    ['Keeper { *, -home }', '{ @id, name: Keeper.name, phone: serialized Keeper.phone }'],
    ['Census { * }', '{ heads: Census.heads }'],
    ['Pen { keeper, animals }', '{ @id, keeper: Pen.keeper.@id, animals: (list Pen.animals Animal.@id) }'],
    ['Pen { all: animals.name }', '{ @id, all: (list Pen.animals Animal.name) }'],
    ['Pen { by: keeper.badge }', '{ @id, by: (one Pen.keeper computed badge) }'],
    ['Pen { m: animals.meals { at } }', '{ @id, m: (list Pen.animals.meals { @id, at: Meal.at }) }'],
    ['Keeper { home.town }', '{ @id, home: { town: Keeper.home.town } }'],
    ['Pen { notes { a, c: b.c } }', '{ @id, notes: { a: Pen.notes->a:json, c: Pen.notes->b->c:json } }'],
    [
      'Meal { animal.name, ...M, ...M } fragment M on Meal { @id, animal { name, pen } }',
      '{ @id, animal: (one Meal.animal { @id, name: Animal.name, pen: Animal.pen.@id }) }',
    ],
    [
      'Animal { name, ... on Bird { name, x: span }, ... on Fish { x: depth } }',
      '{ @id, Bird name: Animal.name, Fish name: Animal.name, Bird x: Animal.span, Fish x: Animal.depth }',
    ],
    ['Bird { ... on Animal { name, ... on Fish { depth } } }', '{ @id, name: Bird.name }'],
  ])('%s', (code, tree) => {
    expect(showOutput(check(code).read.output)).toBe(tree);
  });

  it('sorts by rank, also from inside a reference', () => {
    const { read } = check('Pen { (asc 3) name, keeper { (dsc 1) name }, (asc 2) keeper.boss.name }');
    expect(showRead(read)).toContain('sort Pen.keeper.name desc, Pen.keeper.boss.name, Pen.name {');
  });

  it.each([
    ['Pen { name, name: area }', 'INVALID_QUERY <name> Two different things'],
    ['Pen { keeper, keeper { name } }', 'INVALID_QUERY <keeper> Two different things'],
    ['Pen { animals.name, animals limit 1 { name } }', 'INVALID_QUERY <animals> Two different things'],
    ['Pen { name { a } }', 'INVALID_QUERY <name> "name" is text'],
    ['Pen { x: lower(animals.name) }', 'INVALID_QUERY <animals.name> "animals.name" has many values'],
    ['Pen { ... on Meal { at } }', 'INVALID_QUERY <... on Meal { at }> This fragment is for Meal'],
    [
      'Pen { ...Crad } fragment Card on Pen { name }',
      'UNKNOWN_NAME <Crad> There is no fragment "Crad". Did you mean "Card"?',
    ],
    ['Keeper { ...A } fragment A on Keeper { boss { ...A } }', 'INVALID_QUERY <A> The fragment "A" includes itself.'],
    ['Pen { ...A } fragment A on Pen { name } fragment A on Pen { area }', 'is defined twice'],
    ['Animal { span }', 'Only Bird has it'],
    ['Pen { constructor }', 'UNKNOWN_NAME <constructor>'],
  ])('refuses %s', (code, expected) => {
    expect(refusal(code)).toContain(expected);
  });
});
