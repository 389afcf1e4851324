import { describe, expect, it, jest } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { QueryBuilder } from '@mikro-orm/sql';
import { databaseOf } from '#engine';
import { renderSelect } from '../../libs/engine/src/read/render-select.js';
import { test } from '../../libs/engine/src/sql/condition.js';
import type { SelectNode } from '../../libs/engine/src/sql/select.js';
import { sql } from '../../libs/engine/src/sql/sql.js';
import { useApp } from '../support/index.js';

const Step = defineEntity({ name: 'Step', properties: { id: p.integer().primary(), parent: p.integer().nullable() } });

const app = useApp({
  entities: [Step],
  seed: 'insert into step (id, parent) values (1, null), (2, 1), (3, 1), (4, 2), (5, 2), (6, 3), (7, 9), (8, 9)',
});

function render(select: SelectNode): string {
  return renderSelect(app.em(), databaseOf(app.orm.em.getPlatform()).dialect, select);
}

const steps = () => ({ table: { sql: sql`step`, meta: app.orm.getMetadata(Step) }, alias: sql`s` });

describe('a select node', () => {
  it('holds a recursive CTE, a join, a condition, grouping, an order and paging', async () => {
    const below = sql`select 1 as id union all select c.id from step c join below b on c.parent = b.id`;
    const text = render({
      with: [{ name: sql`below`, query: below, recursive: true }],
      columns: [sql`s.parent as n`],
      from: steps(),
      joins: [{ type: 'inner', table: { sql: sql`below` }, alias: sql`b`, on: test(sql`b.id = s.id`) }],
      where: test(sql`s.parent is not null`),
      groupBy: [sql`s.parent`],
      having: test(sql`count(*) > 1`),
      orderBy: [{ key: sql`s.parent`, direction: 'desc' }],
      limit: 5,
      offset: sql`1`,
    });
    expect((await app.sql(text)).map(({ n }) => Number(n))).toEqual([1]);
  });

  it("keeps the question marks of its fragments from MikroORM's pasting", () => {
    const text = render({ columns: [sql`'?'`], from: steps(), where: test(sql`s.id = ? or '??' = '\\?'`) });
    expect(text).toContain(`select '?' from`);
    expect(text).toContain(`s.id = ? or '??' = '\\?'`);
  });

  it('is an error if the builder loses a part', () => {
    const where = jest.spyOn(QueryBuilder.prototype, 'where').mockReturnThis();
    expect(() => render({ columns: [sql`1`], from: steps(), where: false })).toThrow('dropped part of a statement');
    where.mockRestore();
  });
});
