import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { createClient } from 'fatcoach/client';
import { LINKED, mark, serve, table } from '../access/define.js';
import type { Json, TestApp } from '../support/index.js';
import { BOARD, cards, renumber, rows, serveBoards } from '../writes/forms/board.js';

/** `save` edits a copy of the original, and gives the data that was sent. */
function clientOf(app: TestApp, entity: string) {
  const requests: Json[] = [];
  const client: Json = createClient({
    url: `${app.url}/fc`,
    fetch: (url, init) => (
      requests.push(init.body ? JSON.parse(init.body as string).args.data : 'schema'),
      fetch(url, init)
    ),
  });
  const save = async (original: Json, edit: (form: Json) => unknown) => {
    const form = structuredClone(original);
    edit(form);
    await client.entity(entity).save(original, form);
    return requests.at(-1);
  };
  return { save, requests, client };
}

describe('save', () => {
  it('sends only the difference, with the version', async () => {
    const app = await serveBoards();
    const sent = await clientOf(app, 'Board').save(await app.query(BOARD), (form) => {
      form.labels = [{ ...form.labels[1], name: 'ignored' }, { name: 'urgent' }];
      form.lanes[0].cards[1].title = 'B';
      form.lanes[0].cards.pop();
      form.lanes[0].cards.push({ title: 'f', place: 3 });
    });
    expect(sent).toEqual({
      lockVersion: 1,
      labels: { '@add': [{ name: 'urgent' }], '@del': [1] },
      lanes: {
        '@set': [
          { '@id': 1, cards: { '@add': [{ title: 'f', place: 3 }], '@set': [{ '@id': 2, title: 'B' }], '@del': [3] } },
        ],
      },
    });
    expect(await cards(app)).toEqual(['1.1 a', '1.2 B', '1.3 f', '2.1 d', '3.1 e']);
    expect(await rows(app, 'select label_id from board_labels order by 1')).toEqual([[2], [3]]);
  });

  it('moves details, out of a deleted owner and into a new one too', async () => {
    const app = await serveBoards();
    await clientOf(app, 'Board').save(await app.query(BOARD), (form) => {
      const [a, b] = form.lanes.shift().cards;
      form.lanes[0].cards.unshift(b);
      form.lanes.push({ title: 'later', cards: [{ title: 'f' }, a] });
      renumber(form);
    });
    expect(await cards(app)).toEqual(['2.1 b', '2.2 d', '3.1 e', '4.1 f', '4.2 a']);
    expect(await rows(app, 'select text, card_id from note')).toEqual([['kept', 1]]);
  });

  it('keeps what it did not read, and is a conflict under a stale version', async () => {
    const app = await serveBoards();
    const { save } = clientOf(app, 'Board');
    const [whole, part] = [
      await app.query(BOARD),
      await app.query('Board @id == 1 { lanes { n: count(cards), cards limit 1 with total { title } } }'),
    ];
    await save(part, (form) => (form.lanes[0].cards.items = []));
    expect(await cards(app)).toEqual(['1.2 b', '1.3 c', '2.1 d', '3.1 e']);
    await expect(save(whole, (form) => (form.title = 'late'))).rejects.toMatchObject({ code: 'CONFLICT' });
  });

  it('sends nothing for no change, asks for the schema once, and refuses an original that was edited', async () => {
    const app = await serveBoards();
    const { save, requests, client } = clientOf(app, 'Board');
    const original = await app.query(BOARD);
    await save(original, (form) => form.labels.reverse());
    await save(original, () => undefined);
    expect(requests).toEqual(['schema']);
    await expect(client.entity('Board').save(original, original)).rejects.toThrow('copy');
    await expect(save(original, (form) => form.lanes.push({ cards: form.lanes[0].cards }))).rejects.toThrow('twice');
    await expect(save(original, (form) => (form.titel = 'x'))).rejects.toMatchObject({ code: 'UNKNOWN_NAME' });
  });

  it('patches an embeddable, replaces JSON, and reorders an ordered list of links', async () => {
    const Song = table('Song', {});
    const Cover = table('Cover', { colour: p.string(), text: p.string() }, { embeddable: true });
    const Mix = table('Mix', {
      cover: () => p.embedded(Cover),
      extra: p.json(),
      songs: () => p.manyToMany(Song).fixedOrder(),
      hit: () => p.manyToOne(Song).nullable(),
    });
    const app = await serve([mark(Song), mark(Mix, { songs: LINKED, hit: LINKED })], {
      seed: 'insert into song (id) values (1), (2), (3), (4)',
    });
    const query = 'Mix @id == 1 { *, songs, hit }';
    await app.create(
      'Mix { cover: { colour: "red", text: "x" }, extra: { a: 1, b: [{ @id: 1 }] }, songs: [1, 2, 3], hit: 1 }',
    );
    const changes = {
      cover: { colour: 'blue', text: 'x' },
      extra: { a: 2, b: [{ '@id': 1 }] },
      songs: [1, 4, 3, 2],
      hit: null,
    };
    const sent = await clientOf(app, 'Mix').save(await app.query(query), (form) => Object.assign(form, changes));
    expect(sent).toEqual({ ...changes, cover: { colour: 'blue' }, songs: { '@add': [4, 3, 2], '@del': [2, 3] } });
    expect(await app.query(query)).toEqual({ '@id': 1, ...changes });
  });
});
