import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, modelSetup, table } from '../../access/define.js';
import { type Json, numbers, onlyOn, useApp } from '../../support/index.js';
import { ndjson, refusal } from './download.js';

const Box: Json = table('Box', { items: () => p.oneToMany(Item).mappedBy('box') });
const Item: Json = table('Item', { label: p.text(), box: () => p.manyToOne(Box) });

const app = useApp(
  modelSetup([mark(Box, { items: LINKED }), mark(Item, { box: LINKED })], {
    options: { export: true, limits: ({ limits }: Json) => limits },
    seed: `insert into box (id) values (1);
      insert into item (label, box_id) select '${'é'.repeat(100)}', 1 from ${numbers(30)}`,
  }),
);
const under = (limits: object) => app.as({ limits });

function exceeding(limit: string): Json {
  return { errorCode: 'LIMIT_EXCEEDED', message: expect.stringContaining(`limits.${limit})`) };
}

describe('an export refuses', () => {
  it.each([
    [{ code: 'Item { label }', format: undefined }],
    [{ code: 'Item { label }', format: 'xlsx' }],
    [{ code: 'Item { label }', format: 'constructor' }],
    [{ code: 'Item { label }', format: ['csv'] }],
    [{ code: 'Item { label }', op: 'items' }],
    [{ op: 1 }],
    [{}],
  ])('the body %j', async (body) => {
    expect(await refusal(app, body)).toMatchObject({ statusCode: 400, errorCode: 'BAD_REQUEST' });
  });

  it.each([
    'Item @id == 1 { label }',
    'Item group { n: count() }',
    'Item with total { label }',
    'Item limit 2 with cursors { label }',
    'Item limit 2 after ?cursor { label }',
    'Item limit 2 before ?cursor { label }',
  ])('%s, which is no plain list', async (code) => {
    expect(await refusal(app, { code, args: code.includes('?') ? { cursor: null } : {} })).toMatchObject({
      errorCode: 'INVALID_QUERY',
      message: expect.stringContaining('plain list'),
    });
  });

  it.each(['delete Item | true |', 'query Item { label } query Box { @id }', 'Item { lable }'])('%s', async (code) => {
    expect(await refusal(app, code)).toMatchObject({ statusCode: 400 });
    expect(await app.query('Item { @id }')).toHaveLength(30);
  });
});

describe('limits', () => {
  it('`exportRows` bounds the list in place of `rows`', async () => {
    expect(await ndjson(under({ rows: 5, exportRows: 30 }), 'Item { @id }')).toHaveLength(30);
    expect(await refusal(under({ exportRows: 29 }), 'Item { @id }')).toMatchObject(exceeding('exportRows'));
  });

  it.each(['20', '?n'])('`limit %s` may pass `rows` in an export only, and never `exportRows`', async (limit) => {
    const [code, args] = [`Item limit ${limit} { @id }`, limit === '?n' ? { n: 20 } : {}];
    expect(await ndjson(under({ rows: 5 }), code, args)).toHaveLength(20);
    expect(await under({ rows: 5 }).fails.query(code, args)).toMatchObject(exceeding('rows'));
    for (const rows of [5, 19, 100])
      expect(await refusal(under({ rows, exportRows: 19 }), { code, args })).toMatchObject(exceeding('exportRows'));
  });

  it.each(['Box { items { @id } }', 'Box { items limit 6 { @id } }'])('`rows` holds inside %s', async (code) => {
    expect(await refusal(under({ rows: 5 }), code)).toMatchObject(exceeding('rows'));
  });

  it('`resultBytes` bounds each row, in bytes, and not the file', async () => {
    expect(await ndjson(under({ resultBytes: 300 }), 'Item { label }')).toHaveLength(30);
    expect(await refusal(under({ resultBytes: 200 }), 'Item { label }')).toMatchObject(exceeding('resultBytes'));
    expect(await refusal(under({ resultBytes: 300 }), 'Box { items { label } }')).toMatchObject(
      exceeding('resultBytes'),
    );
  });

  onlyOn('mariadb', 'its packets are smaller than the limit').it(
    'a row that the server cuts short is refused',
    async () => {
      const code = 'Box { items { box { items { box { items { box { items { label } } } } } } } }';
      expect(await refusal(app, code)).toMatchObject(exceeding('resultBytes'));
    },
  );

  it('`exportTimeoutMs` bounds the time', async () => {
    expect(await refusal(under({ exportTimeoutMs: 0 }), 'Item { @id }')).toMatchObject({
      statusCode: 504,
      message: expect.stringContaining('limits.exportTimeoutMs'),
    });
  });
});
