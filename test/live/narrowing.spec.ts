import { describe, expect, it, jest } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { mark, serve, table } from '../access/define.js';
import { type Json, onlyOn, useApp } from '../support/index.js';
import { ANN, BOB, board } from './board.js';
import { listen } from './listen.js';
import { settler } from './settle.js';

// On a busy machine a look-up of keys may come too late, and the engine then rightly runs every query.
jest.retryTimes(1, { logErrorsBeforeRetry: true });

const ITEMS = '{ title, author { name }, tags { name }, notes { text, votes { up } } }';

describe('a commit runs only the queries that it can have changed', () => {
  const { setup, asked, entities } = board({}, { resetEach: true });
  const app = useApp(setup);
  const trusted = (script: string) => () => app.nest.get(FcService).trusted.run(script);
  const flushed = async () => {
    const em = app.em();
    ((await em.findOneOrFail(entities.Vote, 1)) as Json).up = false;
    await em.flush();
  };

  describe.each([
    ['one island', `Card @id == 1 ${ITEMS}`, `Card @id == 3 ${ITEMS}`],
    ['a list by a reference', `Card | board == 1 | ${ITEMS}`, `Card | board == 2 | ${ITEMS}`],
    ['a list of ids', `Card | @id in [1, 2] | ${ITEMS}`, `Card | @id in [3] | ${ITEMS}`],
    [
      'a list by one of two references',
      `Card | author == 1 or @id == 2 | ${ITEMS}`,
      `Card | author == 2 or board == 2 | ${ITEMS}`,
    ],
    ['a list under its rule alone', `Card ${ITEMS}`, `Card ${ITEMS}`],
  ])('%s', (_, hers, his) => {
    it.each([
      ['its row', trusted('update Card @id == 1 { title: "x" }')],
      ['a detail of a detail', trusted('create Vote { @parent: 1, up: true }')],
      ['a linked row', trusted('update Person @id == 1 { name: "x" }')],
      ['a row beyond a pivot', trusted('update Tag @id == 1 { name: "x" }')],
      ['a link', trusted('update Card @id == 1 { tags: @add 2 }')],
      ["the app's flush", flushed],
    ])('%s', async (_, write) => {
      const settle = await settler(app);
      await settle();
      const [stream] = [await listen(app, hers, ANN), await listen(app, his, BOB)];
      asked.length = 0;
      await write();
      await settle();
      expect(asked).toEqual(['ann']);
      await stream!.reaches(await app.as(ANN).query(hers));
    });
  });

  it('and both of those that a row moves between', async () => {
    const [hers, his] = [await listen(app, 'Card {}', ANN), await listen(app, 'Card {}', BOB)];
    await trusted('update Card @id == 1 { board: 2 }')();
    await hers.reaches([{ '@id': 2 }]);
    await his.reaches([{ '@id': 1 }, { '@id': 3 }]);
  });

  it('and one that asks for rows without a reference', async () => {
    const stream = await listen(app, { q: { code: 'Card | author == ?id | {}', args: { id: null } } }, ANN);
    await trusted('update Card @id == 1 { author: null }')();
    await stream.reaches([{ '@id': 1 }, { '@id': 2 }]);
  });
});

onlyOn('postgresql', 'it uses citext').it('values that only the database takes for equal are followed', async () => {
  const Word = table('Word', { text: p.string().columnType('citext') });
  const app = await serve([mark(Word)], {
    beforeTables: 'create extension citext',
    options: { live: { pollMs: 0 } },
  });
  const code = 'Word | text == ?text | group { n: count() }';
  const stream = await listen(app, {
    plain: { code, args: { text: 'cafe' } },
    accented: { code, args: { text: 'café' } },
  });
  for (const [key, text] of Object.entries({ plain: 'CAFE', accented: 'CAFé' })) {
    await app.create('Word { text: ?text }', { text });
    await stream.reaches({ n: 1 }, key);
  }
});
