import { isDeepStrictEqual } from 'node:util';
import { expect, it } from '@jest/globals';
import { createClient } from 'fatcoach/client';
import type { Json } from '../support/index.js';
import type { Dice } from '../world/dice.js';
import { detailsOf, ownedName, type EntitySpec, type ModelSpec } from './model.js';
import { randomWorld } from './rows.js';
import { allColumns, load } from './storage.js';
import { relationsOf, View } from './view.js';
import { forModels } from './with-model.js';

/** All that the caller can select of an island, with some links expanded. */
function selection(dice: Dice, model: ModelSpec, entity: EntitySpec): string {
  const { name, pay, owner } = entity;
  const links = relationsOf(model, entity).filter(({ closed }) => !closed);
  return `{ ${[
    '*, @gid',
    ...(pay ? [`@type, ... on ${name}B { pay }`] : []),
    ...(pay && pay !== 'closed' ? [`... on ${name}A { pay }`] : []),
    ...(owner && dice.oneIn(2) ? ['@parent'] : []),
    ...links.map((link) => link.name + dice.pick(['', ' { n, name }'])),
    ...detailsOf(model, entity).map((detail) => `${ownedName(detail)} ${selection(dice, model, detail)}`),
  ]} }`;
}

/** Each row of a form, with its entity. */
function rowsIn(model: ModelSpec, entity: EntitySpec, row: Json): { entity: EntitySpec; row: Json }[] {
  const below = detailsOf(model, entity).flatMap((detail) =>
    row[ownedName(detail)].flatMap((each: Json) => rowsIn(model, detail, each)),
  );
  return [{ entity, row }, ...below];
}

function versionsAbove(view: View, entity: EntitySpec, n: number): string[] {
  const above = entity.owner ? versionsAbove(view, entity.owner, view.row(entity, n)!.owner!) : [];
  return [`${entity.name} ${n} version`, ...above];
}

it('on generated models, a form that goes back changes nothing, and one edit changes exactly that', async () => {
  const seen = { untouched: 0, edited: 0 };
  await forModels(
    4,
    true,
    async (served, dice) => {
      const { model, app } = served;
      const world = randomWorld(dice, model);
      const view = new View(model, world);
      const client = createClient({ url: `${app.url}/fc` });
      await load(served, world);
      const stored = await allColumns(served);
      const changes = async () => {
        const now = await allColumns(served);
        return Object.keys({ ...stored, ...now }).filter((key) => !isDeepStrictEqual(stored[key], now[key]));
      };

      for (const entity of model.entities) {
        const forms = await app.query(`${entity.name} ${selection(dice, model, entity)}`);
        const send = async (form: Json) => {
          const args = { id: form['@id'], form };
          const { body } = await app.post('update', { code: `${entity.name} @id == ?id ?form`, args });
          return body.errorCode === 'FORBIDDEN' || !body.errorCode ? body.errorCode : body;
        };
        for (const form of forms) {
          const mayWrite = view.writes(entity, view.row(entity, form.n)!);
          expect([form, await send(form)]).toEqual([form, mayWrite ? undefined : 'FORBIDDEN']);
          seen.untouched += Number(mayWrite);
        }
        expect([entity.name, await changes()]).toEqual([entity.name, []]);

        for (const form of forms.slice(0, 2)) {
          const edited = structuredClone(form);
          const { entity: at, row } = dice.pick(rowsIn(model, entity, edited));
          const inBox = row.box && dice.oneIn(2);
          if (inBox) row.box.top = 99;
          else row.name = 'edited';
          const save = () =>
            client
              .entity(entity.name as never)
              .save(form, edited)
              .then(
                () => undefined,
                ({ code }) => code,
              );
          const refusal = await dice.either(save, () => send(edited));

          const isLocked = !inBox && (at.lock === 'list' || (at.lock === 'shown' && !row.shown));
          const isAllowed = !isLocked && view.writes(at, view.row(at, row.n)!);
          const column = `${at.name} ${row.n} ${!inBox ? 'name' : at.box!.storage === 'inline' ? 'box_top' : 'box'}`;
          expect([edited, refusal, (await changes()).sort()]).toEqual(
            isAllowed
              ? [edited, undefined, [column, ...versionsAbove(view, at, row.n)].sort()]
              : [edited, 'FORBIDDEN', []],
          );
          if (!isAllowed) continue;
          const after = await allColumns(served);
          if (column.endsWith('box')) expect(parsed(after[column])).toEqual({ ...parsed(stored[column]), top: 99 });
          else expect(after[column]).toBe(inBox ? 99 : 'edited');
          seen.edited++;
          await load(served, world);
        }
      }
    },
    { versioned: true },
  );
  expect(Math.min(seen.untouched, seen.edited)).toBeGreaterThan(0);
});

const parsed = (json: Json) => (typeof json === 'string' ? JSON.parse(json) : json);
