import { rule } from 'fatcoach';
import type { Dice } from '../world/dice.js';
import type { Rules } from '../world/model.js';
import { orNull, personRow, plainRow, SALARIES } from '../world/random-rows.js';
import type { Row, World } from '../world/rows.js';

export const CALLER = { me: 1 };

/** One of each kind of rule: text, a function, a detail's own, a field's mask and a relation's. */
export const RULES: Rules = {
  Team: { read: 'open', update: 'rank == $me' },
  Tag: { read: async (context: typeof CALLER) => rule`open and ${context.me} > 0` },
  Person: { read: 'open or @id == $me', write: '@id == $me or boss == $me' },
  Note: { read: 'open' },
  'Person.salary': { read: '@id == $me' },
  'Person.tags': { read: 'active' },
};

/** Two databases that look the same to the caller. Rows that the caller can read have odd ids. */
export function twinWorlds(dice: Dice): [World, World] {
  const odd = (least: number, most: number) => dice.some(least, most, (index) => 2 * index + 1);
  const [teams, tags, people] = [odd(1, 2), odd(1, 2), odd(2, 4)];
  const persons = people.map((id) => personRow(dice, id, teams, people));
  const shared: World = {
    Team: teams.map((id) => plainRow(dice, id)),
    Tag: tags.map((id) => plainRow(dice, id)),
    Person: persons,
    Note: odd(0, 4).map((id) => ({ ...plainRow(dice, id), person: dice.pick(people) })),
    links: pairs(dice, persons, tags, (person) => person.active === true),
  };
  return [withSecrets(dice, shared), withSecrets(dice, shared)];
}

function withSecrets(dice: Dice, shared: World): World {
  const even = () => dice.some(0, 3, (index) => 2 * index + 2);
  const [teams, tags, people] = [even(), even(), even()];
  const all = (rows: Row[], more: number[]) => [...rows.map((row) => row.id), ...more];
  const [allTeams, allPeople] = [all(shared.Team, teams), all(shared.Person, people)];
  const closed = (row: Row): Row => ({ ...row, open: false });
  const persons = [
    ...shared.Person.map((person) => ({
      ...person,
      salary: person.id === CALLER.me ? person.salary : orNull(dice, SALARIES),
      team: person.team ?? orNull(dice, teams),
      boss: person.boss ?? orNull(dice, people),
    })),
    ...people.map((id) => closed(personRow(dice, id, allTeams, allPeople))),
  ];
  const notes = even().map((id) => {
    const person = dice.pick(allPeople);
    // A note is hidden by its own rule, or by its owner's.
    return { ...plainRow(dice, id), person, open: person % 2 === 0 };
  });
  const isSecret = (person: Row, tag: number) => person.id % 2 === 0 || tag % 2 === 0 || person.active !== true;
  return {
    Team: [...shared.Team, ...teams.map((id) => closed(plainRow(dice, id)))],
    Tag: [...shared.Tag, ...tags.map((id) => closed(plainRow(dice, id)))],
    Person: persons,
    Note: [...shared.Note, ...notes],
    links: [...shared.links, ...pairs(dice, persons, all(shared.Tag, tags), isSecret)],
  };
}

function pairs(dice: Dice, people: Row[], tags: number[], may: (person: Row, tag: number) => boolean): World['links'] {
  return people.flatMap((person) =>
    tags.filter((tag) => may(person, tag) && dice.oneIn(2)).map((tag): [number, number] => [person.id, tag]),
  );
}
