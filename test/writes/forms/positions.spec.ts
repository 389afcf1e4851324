import { describe, expect, it } from '@jest/globals';
import { DeferMode, p, Type } from '@mikro-orm/core';
import fc from 'fast-check';
import { mark, markPart, serve, table } from '../../access/define.js';
import { onlyOn, seeded, type Json } from '../../support/index.js';
import { rolled } from '../../world/dice.js';
import { cards, edited, renumber, rows, serveBoards } from './board.js';

class Cents extends Type<number, number> {
  override convertToDatabaseValue = (value: number) => Math.round(value * 100);
  override convertToJSValue = (value: number) => value / 100;
  override getColumnType = () => 'integer';
}

describe('a unique key with a number in it', () => {
  it('lets a form rearrange its rows in any way, and each update hook runs once and sees true values', async () => {
    const seen: Json[] = [];
    const beforeUpdate = ({ entity, changeSet }: Json) =>
      void (entity.place && seen.push([entity.id, changeSet.originalEntity.place, entity.place]));
    const app = await serveBoards({ orm: { subscribers: [{ beforeUpdate }] } });
    const rearranged = rolled((dice) => (form: Json) => {
      const all = form.lanes.flatMap((lane: Json) => lane.cards.splice(0));
      if (dice.oneIn(3)) form.lanes.push({ cards: [] });
      if (dice.oneIn(4)) form.lanes.splice(dice.below(2), 1);
      for (const card of [
        ...all.filter(() => !dice.oneIn(6)),
        ...dice.some(0, 2, (index) => ({ title: `new ${index}` })),
      ]) {
        const { cards: list } = dice.pick<Json>(form.lanes);
        list.splice(dice.below(list.length + 1), 0, card);
      }
      renumber(form);
    });
    await fc.assert(
      fc.asyncProperty(rearranged, async (edit) => {
        await app.reset();
        const before = new Map((await rows(app, 'select id, place from card')) as [number, number][]);
        const [code, { form }] = await edited(app, edit);
        seen.length = 0;
        const saved = await app.update(`${code} returning { lanes { cards sort place { title, place } } }`, { form });
        expect(saved.lanes).toMatchObject(form.lanes.map(({ cards }: Json) => ({ cards })));
        const after = new Map((await rows(app, 'select id, place from card')) as [number, number][]);
        expect(seen).toEqual([...new Set(seen.map(([id]) => id))].map((id) => [id, before.get(id), after.get(id)]));
      }),
      seeded(40),
    );
  });

  it('lets two rows change their owners and keep their numbers', async () => {
    const app = await serveBoards();
    await app.update(
      'Board @id == 1 { lanes: @set [{ @id: 1, cards: @set { @id: 4 } }, { @id: 2, cards: @set { @id: 1 } }] }',
    );
    expect(await cards(app)).toEqual(['1.1 d', '1.2 b', '1.3 c', '2.1 a', '3.1 e']);
  });

  it.each(['beforeFlush', 'afterCreate', 'beforeUpdate'])(
    'stores true numbers when %s loads the rows again',
    async (event) => {
      const app = await serveBoards({
        orm: {
          subscribers: [
            {
              [event]: ({ em }: Json) =>
                em.find([...em.getMetadata()].find(({ name }: Json) => name === 'Card').class, {}),
            },
          ],
        },
      });
      await app.update(
        'Board @id == 1 { lanes: @set [{ @id: 1, cards: @set { @id: 3, place: 2 } }, { @id: 2, cards: @set { @id: 2 } }] }',
      );
      await app.update(
        'Board @id == 1 { lanes: @add { cards: [{ @id: 1 }] } @set { @id: 1, cards: @add { title: "f", place: 1 } } }',
      );
      expect(await cards(app)).toEqual(['1.1 f', '1.2 c', '2.1 d', '2.2 b', '3.1 e', '4.1 a']);
    },
  );

  it('may be in two keys', async () => {
    const properties = { hall: p.integer(), who: p.string(), hour: p.integer() };
    const uniques = [{ properties: ['hall', 'hour'] }, { properties: ['who', 'hour'] }];
    const app = await serve([mark(table('Talk', properties, { uniques }))], {
      seed: `insert into talk (hall, who, hour) values (1, 'a', 1), (1, 'b', 2), (2, 'a', 3), (2, 'b', 4)`,
    });
    await app.update('Talk | hall == 1 | { hour: 3 - hour }');
    expect(await rows(app, 'select hour from talk order by id')).toEqual([[2], [1], [3], [4]]);
  });

  onlyOn(['postgresql', 'sqlite', 'mysql'], 'MariaDB has no partial index').it(
    'passes from a row that leaves a partial index',
    async () => {
      const properties = { place: p.integer(), gone: p.boolean().default(false) };
      const app = await serve(
        [mark(table('Seat', properties, { uniques: [{ properties: ['place'], where: { gone: false } }] }))],
        {
          seed: 'insert into seat (place) values (2), (1)',
        },
      );
      await app.upsert('Seat by @id [{ @id: 1, place: 1 }, { @id: 2, gone: true }]');
      expect(await rows(app, 'select place from seat')).toEqual([[1], [1]]);
    },
  );

  it('is a conflict where the end state breaks it', async () => {
    const app = await serveBoards();
    const refusal = await app.fails.update(
      'Lane @id == 1 { cards: @set [{ @id: 1, place: 2 }, { @id: 2, place: 3 }] }',
    );
    expect(refusal).toMatchObject({ errorCode: 'CONFLICT', issues: [{ path: 'cards.@set[1]' }] });
    expect(await cards(app)).toEqual(['1.1 a', '1.2 b', '1.3 c', '2.1 d', '3.1 e']);
  });

  it.each<[string, () => Json, unknown[]]>([
    ['integer', () => p.integer().unsigned(), [0, 1, 2]],
    ['negative', () => p.smallint(), [-3, -1, -2]],
    ['bigint', () => p.bigint('string'), ['1', '2', '900719925474099']],
    ['decimal', () => p.decimal('string').precision(6).scale(2), ['0.25', '0.50', '1.75']],
    ['scaled', () => p.type(Cents), [1, 2, 3]],
    ['float', () => p.double(), [-0.5, 0.5, 0.75]],
  ])('rotates %s values, and raises each version once', async (_, type, values) => {
    const Slide = table('Slide', { sortKey: type().unique(), lockVersion: p.integer().version() });
    const app = await serve([mark(Slide)]);
    await app.create('Slide ?rows', { rows: values.map((sortKey) => ({ sortKey })) });
    const rotated = values.map((_, index) => ({ '@id': index + 1, sortKey: values[(index + 1) % 3] }));
    await app.upsert('Slide by @id ?rotated', { rotated });
    expect(await app.query('Slide { * }')).toEqual(rotated.map((row) => ({ ...row, lockVersion: 2 })));
  });

  it.each([{ discriminatorColumn: 'kind' }, { inheritance: 'tpt' }])(
    'shifts rows of several classes: %j',
    async (options) => {
      const Item = table('Item', { place: p.integer().unique(), version: p.integer().version() }, options);
      const Film = table('Film', { minutes: p.integer().nullable() }, { extends: Item });
      const app = await serve([mark(Item), markPart(Film)]);
      await app.run('create Item { place: 1 } create Film { place: 2 } create Item { place: 3 }');
      await app.update('Item | true | { place: 4 - place }');
      await app.update('Item | true | { place: place + 1 }');
      expect(await rows(app, 'select place, version from item order by id')).toEqual([
        [4, 3],
        [3, 2],
        [2, 3],
      ]);
    },
  );

  it('is met row by row where a check leaves no spare number', async () => {
    const app = await serveBoards({ card: { options: { checks: [{ expression: 'place <= 3' }] } } });
    const refusal = await app.fails.update(
      'Lane @id == 1 { cards: @set [{ @id: 1, place: 2 }, { @id: 2, place: 1 }] }',
    );
    expect(refusal.errorCode).toBe('CONFLICT');
    await app.update('Lane @id == 1 { cards: @del 1 @set [{ @id: 2, place: 1 }, { @id: 3, place: 2 }] }');
    expect(await cards(app)).toEqual(['1.1 b', '1.2 c', '2.1 d', '3.1 e']);
  });

  onlyOn('postgresql', 'only it defers a unique key').it(
    'names its fields and its row when the commit finds it broken',
    async () => {
      const uniques = [{ properties: ['lane', 'place'], deferMode: DeferMode.INITIALLY_DEFERRED }];
      const app = await serveBoards({ card: { options: { uniques } } });
      expect(await app.fails.update('Lane @id == 1 { cards: @set [{ @id: 1, place: 2 }] }')).toMatchObject({
        errorCode: 'CONFLICT',
        message: 'Another Card has the same "place" and "lane" (at "cards.@set[0]").',
      });
    },
  );
});
