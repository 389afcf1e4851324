import type { Dice } from './dice.js';
import type { Row, World } from './rows.js';

// Few values, so that ties and matches are common; lower-case letters, so that every collation agrees.
export const NAMES = ['a', 'ab', 'b', 'ba', 'bab', ''];
export const RANKS = [0, 1, 2, 3, -2, 7];
export const SALARIES = ['0.00', '1.50', '2.25', '3.00', '-4.75'];
export const INSTANTS = ['2020-01-31T23:59:59.999Z', '2020-02-01T00:00:00.000Z', '2021-07-04T10:00:00.500Z'];

export function orNull<T>(dice: Dice, choices: readonly T[]): T | null {
  return choices.length === 0 || dice.oneIn(4) ? null : dice.pick(choices);
}

export function plainRow(dice: Dice, id: number): Row {
  return { id, name: orNull(dice, NAMES), rank: orNull(dice, RANKS), open: true };
}

export function personRow(dice: Dice, id: number, teams: readonly number[], people: readonly number[]): Row {
  return {
    ...plainRow(dice, id),
    salary: orNull(dice, SALARIES),
    born: orNull(dice, INSTANTS),
    active: orNull(dice, [true, true, false]),
    team: orNull(dice, teams),
    boss: orNull(dice, people),
  };
}

export function randomWorld(dice: Dice): World {
  const upTo = (least: number, most: number) => dice.some(least, most, (index) => index + 1);
  const [teams, tags, people] = [upTo(1, 3), upTo(1, 4), upTo(3, 8)];
  return {
    Team: teams.map((id) => plainRow(dice, id)),
    Tag: tags.map((id) => plainRow(dice, id)),
    Person: people.map((id) => personRow(dice, id, teams, people)),
    Note: upTo(0, 8).map((id) => ({ ...plainRow(dice, id), person: dice.pick(people) })),
    links: people.flatMap((person) => tags.filter(() => dice.oneIn(3)).map((tag): [number, number] => [person, tag])),
  };
}
