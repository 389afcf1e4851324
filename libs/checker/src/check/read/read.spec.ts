import { describe, expect, it } from '@jest/globals';
import { encodeGid } from '#checker';
import { check, refusal } from '../check.fixture.js';
import { showRead } from '../show.fixture.js';

describe('clauses', () => {
  it.each([
    [
      'Crate @id == ["A", ?n] { label }',
      'one Crate where (Crate.@id == list("A", ?n:integer)) { @id, label: Crate.label }',
    ],
    [
      'Pen | area > 1 | sort area desc { area: 0 - area }',
      'list Pen where (Pen.area > "1") sort ("0" - Pen.area) desc { @id, area: ("0" - Pen.area) }',
    ],
    ['Pen | n > 1 | { n: count(animals) }', 'list Pen where (count(Pen.animals) > "1") { @id, n: count(Pen.animals) }'],
    ['Meal group { n: count(), c: sum(cost) }', 'one Meal group [] { n: count(), c: sum(Meal.cost) }'],
    [
      'Meal group y: year(at) having cost > 5 { y, cost: sum(cost) }',
      'list Meal group [year(Meal.at)] having (sum(Meal.cost) > "5") { y: groupKey(year(Meal.at)), cost: sum(Meal.cost) }',
    ],
    ['Meal group y { y: year(at) }', 'list Meal group [year(Meal.at)] { y: groupKey(year(Meal.at)) }'],
    [
      'Pen group keeper.name { keeper.name }',
      'list Pen group [Pen.keeper.name] { keeper: { name: groupKey(Pen.keeper.name) } }',
    ],
    [
      'Pen group keeper sort keeper.name { keeper { name } }',
      'list Pen group [Pen.keeper.@id, Pen.keeper.name] sort groupKey(Pen.keeper.name) ' +
        '{ keeper: (one Keeper where (Keeper.@id == groupKey(Pen.keeper.@id)) { @id, name: Keeper.name }) }',
    ],
  ])('%s', (code, tree) => {
    expect(showRead(check(code).read)).toBe(tree);
  });

  it('sorts nulls as the largest value unless told otherwise', () => {
    const { sort } = check('Pen sort name, area desc, built desc nulls last { name }').read;
    expect(sort.map((key) => key.nullsFirst)).toEqual([false, true, false]);
  });

  it('takes a cursor under one targeted parent, through references too', () => {
    const { checker } = check('Animal @id == 1 { pen { animals limit 2 after ?c with cursors { name } } }');
    expect(checker.inputs).toMatchObject([{ name: 'c', type: { kind: 'text' }, place: 'after' }]);
  });

  it.each([
    ['Pen page 2 { name }', 'INVALID_QUERY <page 2>'],
    ['Pen limit 2 page 0 { name }', 'INVALID_VALUE <0> The value for "page" must be a whole number, 1 or more.'],
    ['Pen limit 1.5 { name }', 'INVALID_VALUE <1.5>'],
    ['Pen sort animals.name { name }', 'INVALID_QUERY <animals.name>'],
    ['Pen sort x { x: animals.name }', 'INVALID_QUERY <animals.name>'],
    ['Pen sort 1 { name }', 'INVALID_QUERY <1>'],
    ['Keeper sort home { name }', 'INVALID_QUERY <home>'],
    ['Pen sort area { (asc 1) name }', 'INVALID_QUERY <(asc 1)>'],
    ['Pen { keeper limit 1 { name } }', 'a reference gives one object'],
    ['Pen @id == 1 with total { name }', 'a target gives one object'],
    ['Pen @id == 1 after ?c { name }', 'a target gives one object'],
    ['Pen @id == area { name }', 'INVALID_QUERY <area>'],
    ['Pen { animals after ?c { name } }', 'INVALID_QUERY <after ?c>'],
    ['Pen group name after ?c { name }', 'Groups have no cursors'],
    ['Pen sort old after ?c { old: built < now() }', 'now()'],
    ['Pen group name { area }', 'INVALID_QUERY <area> "area" is not a key of the group'],
    ['Pen group name { aera }', 'UNKNOWN_NAME <aera>'],
    ['Pen group name { * }', 'INVALID_QUERY <*>'],
    ['Pen group name { n: some(keeper) }', 'belongs to one row'],
    ['Pen group name { n: count(animals) }', 'can lead to the same row of "animals"'],
  ])('refuses %s', (code, expected) => {
    expect(refusal(code)).toContain(expected);
  });
});

describe('@node', () => {
  const code = '@node @gid == ?g { ... on Bird { span }, ... on Pen { area } }';
  const readsFor = (g: unknown) => check(code, { args: { g } }).reads.map(showRead);

  it('reads the entity that the id names, and no other', () => {
    expect(readsFor(encodeGid('Animal', '1'))).toEqual([
      'one Animal where in(Animal.@id, ?g:array) { @id, Bird span: Animal.span }',
    ]);
  });

  it.each(['Vault', 'Audit', 'Nothing'])('reads nothing for an id of %s', (entity) => {
    expect(readsFor(encodeGid(entity, '1'))).toEqual([]);
  });

  it('refuses a damaged id', () => {
    expect(refusal(code, { args: { g: 'g1zz' } })).toMatch(/^INVALID_VALUE <\?g>/);
  });

  it('has a read for each entity while the argument is unknown', () => {
    const names = check(code).reads.map(({ rows }) => rows.row.entity.name);
    expect(names).toEqual(['Keeper', 'Pen', 'Animal', 'Meal', 'Crate']);
  });
});
