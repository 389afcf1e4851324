import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { defineEntity, p, raw } from '@mikro-orm/core';
import { QueryBuilder } from '@mikro-orm/sql';
import { defineMarks } from 'fatcoach';
import { useApp, type Json } from '../support/index.js';

let condition: Json;

const Author = defineEntity({ name: 'Author', properties: { id: p.integer().primary(), name: p.string() } });

const Note = defineEntity({
  name: 'Note',
  properties: {
    id: p.integer().primary(),
    text: p.string(),
    author: () => p.manyToOne(Author).nullable(),
    parent: () => p.manyToOne(Note).nullable(),
    replies: () => p.oneToMany(Note).mappedBy('parent'),
  },
  filters: { chosen: { name: 'chosen', default: true, args: false, cond: () => condition } },
});

const app = useApp({
  entities: [Author, Note],
  orm: { autoJoinRefsForFilters: false, filtersOnRelations: false },
  options: { access: true, marks: [defineMarks(Note, { role: 'master' })] },
  async seed(_, { sql }) {
    await sql("insert into author (id, name) values (1, 'a')");
    await sql(
      "insert into note (id, text, parent_id, author_id) values (1, 'a', null, null), (2, 'b', 1, 1), (3, 'c where d', 2, null)",
    );
  },
});

afterEach(() => void jest.restoreAllMocks());

describe("an ORM filter's condition", () => {
  it.each<[string, () => object, number[]]>([
    ['a column', () => ({ text: 'b' }), [2]],
    ['a value that reads as SQL', () => ({ text: 'c where d' }), [3]],
    ['a join', () => ({ author: { name: 'a' } }), [2]],
    ['a sub-select', () => ({ replies: { $some: { text: 'b' } } }), [1]],
    ['raw SQL', () => ({ [raw((alias) => `upper(${alias}.text)`)]: 'A' }), [1]],
    ['an empty "or"', () => ({ $or: [] }), []],
    ['the negation of nothing', () => ({ $not: {} }), []],
    ['nothing', () => ({}), [1, 2, 3]],
    ['an "and" of nothing', () => ({ $and: [{}, { $and: [] }] }), [1, 2, 3]],
  ])('of %s lets through the rows that em.find does', async (_, make, ids) => {
    condition = make();
    const found = await app.em().findAll(Note, { orderBy: { id: 'asc' } });
    expect(found.map(({ id }) => id)).toEqual(ids);
    condition = make();
    expect(await app.query('Note sort @id { @id }')).toEqual(ids.map((id) => ({ '@id': id })));
  });

  it.each<[string, (sql: string) => string]>([
    ['is missing', (sql) => sql.replace(/ where .*/, '')],
    ['is spelled in another way', (sql) => sql.replace(' where ', '\nWHERE ')],
    ['has another alias', (sql) => sql.replaceAll('fc_row', 'n0')],
  ])('is an error, and shows no row, if it %s in the SQL', async (name, respell) => {
    condition = { text: name };
    const { toQuery } = QueryBuilder.prototype;
    jest.spyOn(QueryBuilder.prototype, 'toQuery').mockImplementation(function (this: QueryBuilder) {
      const { sql, params } = toQuery.call(this);
      return { sql: sql.includes('fc_row') ? respell(sql) : sql, params };
    });
    app.nest.useLogger(false);
    const { status, body } = await app.post('query', { code: 'Note { text }' });
    expect([status, body.result]).toEqual([500, undefined]);
  });
});
