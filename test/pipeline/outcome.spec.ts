import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { BOARDS, execute } from './model.js';

const app = useApp(BOARDS);

async function tablesOf(code: string): Promise<string[]> {
  const { tables } = await execute(app, { route: 'run', code });
  return [...new Set([...tables].map(({ tableName }) => tableName))].sort();
}

async function changesOf(code: string) {
  const { changes } = await execute(app, { route: 'run', code });
  return changes.map(({ action, entity, id, master, written, links }) => ({
    row: `${action} ${entity.name} ${id} of ${master.entity.name} ${master.id}`,
    written: written.toSorted(),
    links,
  }));
}

describe('the tables of a request', () => {
  it.each([
    ['query Label { @id }', ['label']],
    // The rule reads member, and the ORM filter reads team.
    ['query Board { title }', ['board', 'member', 'team']],
    [
      'query Board | count(labels) > 0 | { cards { text } }',
      ['board', 'board_labels', 'card', 'label', 'member', 'team'],
    ],
    ['query Label { @id }; query Member { name }', ['label', 'member']],
  ])('%s', async (code, tables) => {
    expect(await tablesOf(code)).toEqual(tables);
    // The second time, the plan comes from the cache.
    expect(await tablesOf(code)).toEqual(tables);
  });
});

describe('the changes of a request', () => {
  it('list a new master and its details, with their generated ids', async () => {
    expect(await changesOf('create Board { title: "new", team: 1, owner: 1, cards: [{ text: "c" }] }')).toEqual([
      { row: 'create Board 2 of Board 2', written: ['owner', 'team', 'title'], links: {} },
      { row: 'create Card 3 of Board 2', written: ['board', 'text'], links: {} },
    ]);
  });

  it('leave out a master whose only change is its version', async () => {
    expect(await changesOf('update Card @id == 2 { text: "z" }')).toEqual([
      { row: 'update Card 2 of Board 1', written: ['text'], links: {} },
    ]);
    expect(await app.query('Board { version }')).toEqual([{ '@id': 1, version: 2 }]);
  });

  it('list the links that came and went', async () => {
    expect(await changesOf('update Board @id == 1 { labels: @add [2] @del [1] }')).toEqual([
      { row: 'update Board 1 of Board 1', written: [], links: { labels: { added: [2], removed: [1] } } },
    ]);
    expect(await changesOf('update Board @id == 1 { labels: @add [2] }')).toEqual([]);
  });

  it('list cascaded rows, and the statements in order', async () => {
    const changes = await changesOf('create Label {}; query Label { @id }; delete Board @id == 1');
    expect(changes.map(({ row }) => row)).toEqual([
      'create Label 3 of Label 3',
      'delete Board 1 of Board 1',
      'delete Card 1 of Board 1',
      'delete Card 2 of Board 1',
    ]);
  });
});
