import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { cards, edited, renumber, rows, serveBoards } from './board.js';

const UNCHANGED = ['1.1 a', '1.2 b', '1.3 c', '2.1 d', '3.1 e'];

describe('a detail that is listed under another owner in its island', () => {
  it('moves with its fields and its own details', async () => {
    const app = await serveBoards();
    await app.update(
      ...(await edited(app, (form) => {
        form.lanes[1].cards.unshift({ '@id': form.lanes[0].cards.shift()['@id'] });
        renumber(form);
      })),
    );
    expect(await cards(app)).toEqual(['1.1 b', '1.2 c', '2.1 a', '2.2 d', '3.1 e']);
    expect(await rows(app, 'select text, card_id from note')).toEqual([['kept', 1]]);
    expect(await rows(app, 'select lock_version from board order by id')).toEqual([[2], [1]]);
  });

  it.each([false, true])('leaves an owner that is deleted, for one that is new (eager: %s)', async (eager) => {
    const app = await serveBoards({ lane: { eager } });
    await app.update(...(await edited(app, (form) => (form.lanes[0] = { cards: form.lanes[0].cards.slice(0, 2) }))));
    expect(await cards(app)).toEqual(['2.1 d', '3.1 e', '4.1 a', '4.2 b']);
    expect(await rows(app, 'select text, card_id from note')).toEqual([['kept', 1]]);
  });

  it.each([
    'Board @id == 1 { lanes: @set { @id: 2, cards: @set { @id: 2 } } }',
    'Board @id == 1 { lanes: @set { @id: 2, cards: @add { @id: 2 } } }',
    'Board @id == 1 { lanes: @set [{ @id: 1, cards: @del 2 }, { @id: 2, cards: [{ @id: 4 }, { @id: 2 }] }] }',
    'Lane @id == 2 { cards: @set { @id: 2, place: place } }',
  ])('moves in text: %s', async (code) => {
    const app = await serveBoards();
    await app.update(code);
    expect(await cards(app)).toEqual(['1.1 a', '1.3 c', '2.1 d', '2.2 b', '3.1 e']);
  });

  it('is not found in another island, nor while its own owner lists it, nor twice', async () => {
    const app = await serveBoards();
    for (const [lanes, path] of [
      ['{ @id: 2, cards: @set { @id: 5, place: 9 } }', 'lanes.@set.cards.@set'],
      ['[{ @id: 1, cards: [{ @id: 2 }] }, { @id: 2, cards: [{ @id: 2 }] }]', 'lanes.@set[1].cards[0]'],
      ['{ @id: 2, cards: [{ @id: 2 }, { @id: 2 }] }', 'lanes.@set.cards[1]'],
    ]) {
      const refusal = await app.fails.update(`Board @id == 1 { lanes: @set ${lanes} }`);
      expect(refusal).toMatchObject({ errorCode: 'NOT_FOUND', issues: [{ path }] });
    }
    expect(await cards(app)).toEqual(UNCHANGED);
  });

  it.each<[string, Json, string]>([
    ['it is unreadable', { card: { marks: { access: { read: 'title != "b"' } } } }, 'NOT_FOUND'],
    ['it may not be updated', { card: { marks: { access: { update: 'title != "b"' } } } }, 'FORBIDDEN'],
    ['its owner may not be updated', { lane: { marks: { access: { update: 'title == "done"' } } } }, 'FORBIDDEN'],
    [
      'its owner guards the list',
      { lane: { properties: { cards: { ...OWNED, access: { write: 'title == "done"' } } } } },
      'FORBIDDEN',
    ],
    ['@parent is not writable', { card: { marks: { writable: ['title', 'place'] } } }, 'FORBIDDEN'],
  ])('stays if %s', async (_, options, errorCode) => {
    const app = await serveBoards(options);
    expect(await app.fails.update('Lane @id == 2 { cards: @set { @id: 2 } }')).toMatchObject({ errorCode });
    expect(await cards(app)).toEqual(UNCHANGED);
  });

  it.each(['the detail', 'the owner'])('moves between references whose key is held by %s', async (holder) => {
    const Fleet: Json = table('Fleet', { vans: () => p.oneToMany(Van).mappedBy('fleet') });
    const Van: Json = table('Van', {
      fleet: () => p.manyToOne(Fleet),
      radio: () =>
        (holder === 'the owner' ? p.oneToOne(Radio) : p.oneToOne(Radio).mappedBy('van')).nullable().orphanRemoval(),
    });
    const Radio: Json = table('Radio', {
      make: p.string(),
      ...(holder === 'the detail' && { van: () => p.oneToOne(Van) }),
    });
    const app = await serve([mark(Fleet, { vans: OWNED }), markDetail(Van, { radio: OWNED }), markDetail(Radio)]);
    await app.create('Fleet { vans: [{ radio: { make: "x" } }, {}, {}] }');
    const radios = async () => (await app.query('Van { radio { make } }')).map(({ radio }: Json) => radio);

    await app.update('Fleet @id == 1 { vans: @set [{ @id: 1, radio: null }, { @id: 2, radio: { @id: 1 } }] }');
    expect(await radios()).toEqual([null, { '@id': 1, make: 'x' }, null]);
    // With the key on the owners, one would take it before the other has its new detail.
    if (holder === 'the detail') {
      await app.update(
        'Fleet @id == 1 { vans: @set [{ @id: 2, radio: { make: "y" } }, { @id: 1, radio: { @id: 1 } }] }',
      );
      expect(await radios()).toEqual([{ '@id': 1, make: 'x' }, { '@id': 2, make: 'y' }, null]);
    }
    await app.update('Fleet @id == 1 { vans: [{ @id: 3, radio: { @id: 1 } }] }');
    expect(await radios()).toEqual([{ '@id': 1, make: 'x' }]);
    await app.update('Fleet @id == 1 { vans: [{ radio: { @id: 1 } }] }');
    expect(await radios()).toEqual([{ '@id': 1, make: 'x' }]);
  });
});
