import { beforeAll, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { onlyOn, useApp } from '../support/index.js';
import { idsOf, lotSetup, valuesOf } from './odd-values.js';

const { describe } = onlyOn(['mysql', 'mariadb'], 'only there has each column its own character set');

describe.each([
  ['utf8mb3', '🙂'],
  ['latin1', 'Ж'],
  ['cp1250', '中'],
])('a column in %s, which cannot hold %s,', (characterSet, odd) => {
  const app = useApp(
    lotSetup(
      { town: p.string().unique(), wide: p.string().default('') },
      {
        orm: { collate: undefined },
        seed: `insert into lot (id, town, wide) values (1, 'Café', ''), (2, '?', ''), (3, 'b', 'A${odd}')`,
      },
    ),
  );
  beforeAll(() => app.sql(`alter table lot modify town varchar(20) character set ${characterSet} not null`));
  const args = { odd, list: [odd, 'CAFÉ', 'x', `${odd}${odd}`], one: [odd], both: `a${odd}`, where: { town: odd } };

  it.each<[string, number[]]>([
    ['town == ?odd', []],
    ['town != ?odd', [1, 2, 3]],
    ['?where', []],
    ['town < ?odd', [1, 2, 3]],
    ['town in ?list', [1]],
    ['town in ?one', []],
    ['town not in ?list', [2, 3]],
    ['lower(town) == ?odd', []],
    ['town == lower(?odd)', []],
    ['town like ?odd or icontains(town, ?odd) or startsWith(town, ?odd)', []],
    ['search(town, ?odd) or search(town, "CAFE")', [1]],
    ['replace(town, "é", ?odd) == concat("Caf", ?odd) and substring(town, 4) == "É"', [1]],
    // Other comparisons of the statement still ignore case.
    ['town == ?odd or town == "CAFÉ"', [1]],
    ['town == ?both or wide == ?both', [3]],
    ['town in [?both, "x"] or wide in [?both, "x"]', [3]],
  ])('is searched by %s', async (filter, ids) => {
    expect(await idsOf(app, `| ${filter} |`, args)).toEqual(ids);
  });

  it('is joined with such a text', async () => {
    expect(await valuesOf(app, `concat(town, "${odd}")`)).toEqual([`Café${odd}`, `?${odd}`, `b${odd}`]);
    expect(await valuesOf(app, `if(@id == 1, town, "${odd}")`)).toEqual(['Café', odd, odd]);
  });

  it('has no such row to write, and refuses the text', async () => {
    expect(await app.update('Lot | town == ?odd | { name: "z" }', args)).toEqual({ count: 0 });
    expect(await app.delete('Lot | town in ?one |', args)).toEqual({ count: 0 });
    for (const script of [
      'create Lot { town: ?odd }',
      'update Lot @id == 1 { town: ?odd }',
      'update Lot | true | { town: concat(@id, ?odd) }',
      'upsert Lot by town { town: ?odd }',
    ]) {
      expect([script, (await app.fails.run(script, args)).errorCode]).toEqual([script, 'INVALID_VALUE']);
    }
    expect(await valuesOf(app, 'town')).toEqual(['Café', '?', 'b']);
  });
});
