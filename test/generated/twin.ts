import type { Dice } from '../world/dice.js';
import { allLinks, isMany, type ModelSpec } from './model.js';
import { randomPair, randomRow, ROWS, type Row, type World } from './rows.js';
import { View } from './view.js';

const COLUMNS = ['owner', 'kind', 'name', 'rank', 'pay', 'box', 'open', 'shown', 'mine', 'gone', 'site'] as const;

/** A world that differs wherever it can without looking different: each random change is kept if the view stays. */
export function twinOf(dice: Dice, model: ModelSpec, original: World): World {
  const world: World = JSON.parse(JSON.stringify(original));
  const view = new View(model, world);
  const wanted = view.describe();
  const attempt = <T extends object>(holder: T, key: keyof T, value: T[keyof T]) => {
    const before = holder[key];
    holder[key] = value;
    if (value !== before && view.describe() !== wanted) holder[key] = before;
  };

  for (const entity of model.entities) {
    const rows = world.rows[entity.name]!;
    for (const row of rows) {
      const other = randomRow(dice, entity, row.n);
      for (const column of COLUMNS) attempt<Row>(row, column, other[column]);
      if (row.box && row.box.type !== 'bag') attempt(row.box, 'deep', row.box.deep ? null : 5);
      for (const name of Object.keys(row.refs)) attempt(row.refs, name, other.refs[name]!);
    }
    // One more row, which nothing refers to and no write names.
    attempt(world.rows, entity.name, [...rows, randomRow(dice, entity, ROWS.length + 1)]);
  }
  for (const { name } of allLinks(model).filter(isMany)) {
    for (const pair of world.pairs[name]!) attempt(pair, 'score', dice.below(9));
    for (const [near, far] of ROWS.map((each) => [each, dice.pick(ROWS)] as const)) {
      const pairs = world.pairs[name]!;
      const others = pairs.filter((pair) => pair.near !== near || pair.far !== far);
      attempt(world.pairs, name, others.length < pairs.length ? others : [...pairs, randomPair(dice, near, far)]);
    }
  }
  return world;
}
