import { expect, it } from '@jest/globals';
import type { Json } from '../support/index.js';
import type { Served } from './mapping.js';
import { detailsOf, ownedName } from './model.js';
import { Queries } from './queries.js';
import { randomWorld } from './rows.js';
import { load } from './storage.js';
import { twinOf } from './twin.js';
import { relationsOf, View } from './view.js';
import { forModels } from './with-model.js';

const numbers = (rows: Json): number[] =>
  [rows ?? []]
    .flat()
    .map(({ n }) => n)
    .sort();

/** Two worlds would agree trivially if the server showed too little, so one is also compared with its view. */
async function expectView({ model, app }: Served, view: View): Promise<void> {
  for (const entity of model.entities) {
    const relations = relationsOf(model, entity).filter(({ closed }) => !closed);
    const details = detailsOf(model, entity);
    const names = [...relations.map(({ name }) => name), ...details.map(ownedName)];
    const rows: Json[] = await app.query(
      `${entity.name} sort n { *, ${names.map((name) => `${name} { n }`).join(', ')} }`,
    );
    const readable = view.world.rows[entity.name]!.filter((row) => view.reads(entity, row));
    expect([
      entity.name,
      rows.map((row) => [row.n, row.rank ?? null, !row.box, ...names.map((name) => numbers(row[name]))]),
    ]).toEqual([
      entity.name,
      readable.map((row) => [
        row.n,
        view.fields(entity, row).rank,
        !view.fields(entity, row).box,
        ...relations.map(({ link, back }) => view.linked(link, row.n, back)),
        ...details.map((detail) => view.details(detail, row.n)),
      ]),
    ]);
  }
}

it('on generated models, worlds that differ only in what is hidden give the same answers, cursors and errors', async () => {
  const statuses: number[] = [];
  await forModels(4, true, async (served, dice) => {
    const { model, app } = served;
    const world = randomWorld(dice, model);
    const queries = new Queries(dice, model);
    const codes = Array.from({ length: 20 }, () => queries.query());
    const answers = [];
    for (const each of [world, twinOf(dice, model, world)]) {
      await load(served, each);
      if (each === world) await expectView(served, new View(model, each));
      for (const code of codes) {
        const { status, body } = await app.post('query', { code });
        answers.push({ code, status, body });
        statuses.push(status);
      }
    }
    expect(answers.filter(({ status }) => status >= 500)).toEqual([]);
    for (const index of codes.keys()) expect(answers[codes.length + index]).toEqual(answers[index]);
  });
  expect(statuses.filter((status) => status === 200).length).toBeGreaterThan(statuses.length / 2);
});
