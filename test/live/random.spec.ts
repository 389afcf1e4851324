import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { FcService } from 'fatcoach';
import { type Json, seeded, useApp } from '../support/index.js';
import { Dice } from '../world/dice.js';
import { ANN, BOB, board } from './board.js';
import { follow } from './history.js';

const { setup, entities } = board();
const app = useApp(setup);

const ITEMS = [
  'title',
  'by: author.name',
  'n: count(notes)',
  'up: count(notes.votes, up)',
  'tags sort name { name }',
  'board { name, seats { who } }',
  'notes sort text limit 2 { text, votes { up } }',
];

function randomQuery(dice: Dice): object {
  const items = `{ ${[...new Set(dice.some(1, 3, () => dice.pick(ITEMS)))].join(', ')} }`;
  const code = dice.pick([
    `Card @id == ?id ${items}`,
    `Card | board == ?id | sort title ${items}`,
    `Card | author == ?id or title == "x" | ${items}`,
    `Card | some(tags, @id == ?id) | sort count(notes) desc limit 2 with total ${items}`,
    `Card | author == ?id or @id == ?id or ?id == 3 | ${items}`,
    `Card limit ?id ${items}`,
    `Board @id == ?id { cards ${items} }`,
    `Tag @id == ?id { cards ${items} }`,
    `Note | card.board == ?id | { text, card ${items} }`,
    `Vote | note == ?id | group { n: count() }`,
    'Card | board != ?id | group author.name { name: author.name, n: count() }',
  ]);
  return { code, args: { id: 1 + dice.below(3) } };
}

/** One commit, or none: it may name a row that is gone. */
function randomWrite(dice: Dice): () => Promise<unknown> {
  const [id, other, two] = [1 + dice.below(4), 1 + dice.below(3), 1 + dice.below(2)];
  const [text, who] = [dice.pick(['x', 'y', 'w']), dice.pick(['ann', 'bob'])];
  const script = dice.pick([
    `create Seat { @parent: ${two}, who: "${who}" }`,
    `delete Seat | who == "${who}" and @parent == ${two} |`,
    `update Seat | @parent == ${two} | { who: "${who}" }`,
    `create Card { title: "${text}", board: ${two}, author: ${two}, tags: [${two}] }`,
    `update Card @id == ${id} { ${dice.pick([`title: "${text}"`, `board: ${two}`, `author: ${two}`, 'author: null', `tags: [${two}]`])} }`,
    `create Note { @parent: ${id}, text: "${text}", votes: [{ up: true }] }`,
    `update Note @id == ${other} { @parent: ${id} }`,
    `create Vote { @parent: ${other}, up: true }`,
    `update ${dice.pick(['Person', 'Tag', 'Board'])} @id == ${two} { name: "${text}" }`,
    `delete ${dice.pick(['Card', 'Note', 'Vote', 'Tag', 'Person'])} @id == ${id}`,
    `update Card @id == ${id} { title: "undone" } delete Card @id == 99`,
  ]);
  const [name, change] = dice.pick<[string, object?]>([
    ['Card', { title: text }],
    ['Card', { board: two }],
    ['Card', { tags: [two] }],
    ['Note', { card: other }],
    ['Seat', { who }],
    ['Seat'],
    ['Card'],
  ]);
  const flush = async () => {
    const em = app.em();
    const row: Json = await em.findOneOrFail(entities[name], id, {
      populate: (name === 'Card' ? ['tags'] : []) as never,
    });
    if (change) em.assign(row, change);
    else em.remove(row);
    await em.flush();
  };
  const write = dice.oneIn(3) ? flush : () => app.nest.get(FcService).trusted.run(script);
  return () => write().catch(() => undefined);
}

it('under random writes and changes of rights, streams show only what their callers could read, and end up right', async () => {
  let updates = 0;
  for (const seed of fc.sample(fc.noBias(fc.nat()), seeded(4))) {
    const dice = new Dice(fc.sample(fc.noBias(fc.nat(5039)), { seed, numRuns: 5000 }));
    await app.reset();
    const histories = [];
    for (const caller of [ANN, dice.pick([BOB, { user: 'admin' }])])
      histories.push(
        await follow(
          app,
          dice.some(6, 6, () => randomQuery(dice)),
          caller,
        ),
      );

    for (let step = 0; step < 15; step++) {
      await randomWrite(dice)();
      for (const history of histories) await history.record();
      // A later write could hide a change that was missed.
      if (!dice.oneIn(3)) for (const history of histories) await history.expectCurrent({ seed, step });
    }
    for (const history of histories) history.expectOnlyRecorded();

    const racing = Promise.all(dice.some(12, 12, () => randomWrite(dice)).map((write) => write()));
    histories.push(
      await follow(
        app,
        dice.some(6, 6, () => randomQuery(dice)),
        ANN,
      ),
    );
    await racing;
    for (const history of histories) {
      await history.record();
      await history.expectCurrent({ seed });
      updates += history.updates;
    }
  }
  expect(updates).toBeGreaterThan(30);
});
