import { expect, it } from '@jest/globals';
import type { Json } from '../support/index.js';
import type { Served } from './mapping.js';
import { isMany, type EntitySpec } from './model.js';
import { randomWorld, SITE, type World } from './rows.js';
import { load } from './storage.js';
import { relationsOf, type Relation } from './view.js';
import { forModels } from './with-model.js';

const numbers = (rows: Json[]) => rows.map(({ n }) => n).sort();

function manager({ app }: Served): Json {
  const em = app.em();
  em.setFilterParams('site', { site: SITE });
  return em;
}

/**
 * The linked rows that `em.find` shows under the relation's `filters` option. Populating would not do: for a
 * many-to-many, the ORM then leaves out the filters that the targets' own references have.
 */
async function loaded(
  served: Served,
  entity: EntitySpec,
  n: number,
  { name, to, link, back }: Relation,
  world: World,
): Promise<number[]> {
  const pairs = isMany(link)
    ? world.pairs[link.name]!
    : world.rows[link.from.name]!.map((row) => ({ near: row.n, far: row.refs[link.name] }));
  const linked = pairs.filter(({ near, far }) => (back ? far : near) === n).map(({ near, far }) => (back ? near : far));
  const { filters } = served.app.orm.getMetadata<Json>(served.schemas[entity.name]).properties[name]!;
  return numbers(await manager(served).find(served.schemas[to.name], {}, { filters })).filter((each) =>
    linked.includes(each),
  );
}

it('on generated models without rules, the rows are those of em.find, at the root and through each relation', () =>
  forModels(6, false, async (served, dice) => {
    const { model, app, schemas } = served;
    const world = randomWorld(dice, model);
    await load(served, world);
    for (const entity of model.entities) {
      const relations = relationsOf(model, entity);
      const rows = await app.query(`${entity.name} { n, ${relations.map(({ name }) => `${name} { n }`).join(', ')} }`);
      expect([entity.name, numbers(rows)]).toEqual([
        entity.name,
        numbers(await manager(served).find(schemas[entity.name], {})),
      ]);
      for (const row of rows) {
        for (const relation of relations) {
          const place = `${entity.name} ${row.n} ${relation.name}`;
          expect([place, numbers([row[relation.name] ?? []].flat())]).toEqual([
            place,
            await loaded(served, entity, row.n, relation, world),
          ]);
        }
      }
    }
  }));
