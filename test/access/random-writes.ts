import type { Dice } from '../world/dice.js';
import { Expressions } from '../world/random-expressions.js';
import type { Request } from '../world/random-queries.js';
import { NAMES, RANKS } from '../world/random-rows.js';

/**
 * A well-formed write that may name any row, readable or not. It makes no row, since new ids tell how many there are,
 * and deletes only details, since a link from a hidden row stops a delete.
 */
export function randomWrite(dice: Dice): Request {
  const write = new Expressions(dice);
  const id = () => write.value([1, 2, 3, 4, 5]);
  const patch = () =>
    dice.either(
      () => `team: ${id()}`,
      () => `boss: ${id()}`,
      () => `name: ${write.value(NAMES)}`,
      () => `salary: ${write.value(['1.50'])}`,
      () => 'rank: floor(salary)',
      () => `tags: ${dice.pick(['@add', '@del'])} ${id()}`,
      () => `tags: [${id()}]`,
      () => `people: ${dice.pick(['@add', '@del'])} ${id()}`,
      () => `notes: ${dice.pick(['[]', `@del ${id()}`])}`,
      () => `notes: @set { @id: ${id()}, rank: ${write.value(RANKS)} }`,
    );
  const code = dice.either(
    () => `update Person @id == 1 { ${patch()} } returning { rank, team, boss, tags, notes }`,
    () => `update Person @id == ${id()} { ${patch()} }`,
    () => `update Person | ${write.condition(['Person'], 1)} | { ${patch()} }`,
    () => `update Team @id == ${id()} { ${dice.pick([`people: @add ${id()}`, 'people: []', 'name: "b"'])} }`,
    () => `update Tag @id == ${id()} { people: @add ${id()} }`,
    () => `update Note @id == ${id()} { ${dice.pick(['rank: 7', `@parent: ${id()}`])} }`,
    () => `delete Note | ${write.condition(['Note'], 1)} |`,
  );
  return { code, args: write.args };
}
