import { describe, expect, it } from '@jest/globals';
import { useApp, type TestApp } from '../support/index.js';
import type { Rules } from '../world/model.js';
import { worldSetup } from '../world/rows.js';

const rules: Rules = {
  Person: { read: 'open', write: true },
  Tag: { read: 'open' },
  'Person.salary': { read: 'active' },
  'Person.team': { read: 'rank > 1' },
};

describe("fetch: 'batch'", () => {
  const batched = useApp(worldSetup({ rules, fetch: 'batch' }));
  const plain = useApp(worldSetup({ rules }));

  const selects = (app: TestApp) => app.takeSql().filter((text) => text.includes('select')).length;

  it.each([
    'query Person { salary, team { name }, boss | rank > 1 | { salary, tags } }',
    'query Tag { people sort name desc limit 1 with total, cursors { notes { name } } }',
    'query Person { people | rank < ^.rank | { tags | rank == ^.^.rank - 1 | { name } } }',
    'update Person @id == 2 { rank: 2 } returning { team { people { rank } } }',
  ])('gives the same answer under the same rules: %s', async (code) => {
    expect(await batched.run(code)).toEqual(await plain.run(code));
  });

  it('takes one statement for each relation, however many parents there are', async () => {
    selects(batched);
    await batched.query('Person { boss { name }, tags { people { name } } }');
    expect(selects(batched)).toBe(4);
  });
});
