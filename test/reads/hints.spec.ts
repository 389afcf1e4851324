import { expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { worldSetup } from '../world/rows.js';

const app = useApp(worldSetup());

const ARGS = { dotted: { 'team.name': 'core' }, pattern: { name: { $re: 'a' } }, order: ['-rank'] };

it.each([
  ['query Everyone { Person { name } }', 'no operation name'],
  ['Person | Person.rank == 1 | { name }', 'without "Person"'],
  ['Team | name in Person.name | { name }', 'some(Person'],
  ['Team { people { edges { name } } }', 'no wrapper'],
  ['Person | born < CURRENT_DATE | { name }', 'now()'],
  ['Person | born < now() + -#P1D | { name }', 'Subtract it'],
  ['Person | name.length > 2 | { name }', 'length(name)'],
  ['Person | team == "core" | { name }', 'team.name'],
  ['Person | name == 5 | { name }', 'in quotes'],
  ['Person | rank in (1) | { name }', 'square brackets'],
  ['Person | { rank: 1 } | { name }', '?where'],
  ['Person | sum(rank) > 1 | group team { team }', '"having"'],
  ['Person sort -name { name }', 'name desc'],
  ['Person { team, team.name }', 'Drop the bare "team"'],
  ['Person { *, name: upper(name) }', '-name'],
  ['Person { tags limit 1 { name }, tags { rank } }', 'the same clauses'],
  ['Person | ?dotted | { name }', '{ "team": { "name": ... } }'],
  ['Person | ?pattern | { name }', '$like'],
  ['Person sort ?order { name }', '"rank desc"'],
])('the hint for %s leads to the fix', async (text, hint) => {
  expect((await app.fails.query(text, ARGS)).hint).toContain(hint);
});
