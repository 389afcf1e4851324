import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import fc from 'fast-check';
import { mark, modelSetup, table } from '../../access/define.js';
import { type Json, seeded, useApp } from '../../support/index.js';
import { csv, file, ndjson } from './download.js';

const Note = table('Note', {
  text: p.text().nullable(),
  data: p.json().nullable(),
  big: p.bigint().nullable(),
  price: p.decimal().precision(30).scale(4).nullable(),
  ratio: p.double().nullable(),
  done: p.boolean().nullable(),
  at: p.datetime().nullable(),
});
const app = useApp({ ...modelSetup([mark(Note)], { options: { export: true } }), resetEach: true });

const AWKWARD = [...`",;'=+-@\\ \t\r\n1.e`, '\r\n', '""', '\uFEFF', '\u2028', '\u0085', '😀', 'null', '\\n'];
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...AWKWARD), maxLength: 6 }),
  // PostgreSQL cannot store a NUL.
  fc.string({ unit: 'binary' }).map((each) => each.replaceAll('\0', '')),
);

function cellFor(value: string | null): string {
  const isNumber = /^-\d+(\.\d+)?(e[+-]?\d+)?$/.test(value ?? '');
  return value && '=+-@\t\r'.includes(value.charAt(0)) && !isNumber ? `'${value}` : (value ?? '');
}

it('any text is read back as `query` gives it', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.option(text), { minLength: 20, maxLength: 40 }), async (texts) => {
      await app.reset();
      await app.create('Note ?rows', { rows: texts.map((each) => ({ text: each, data: { in: [each] } })) });
      const rows: Json[] = await app.query('Note { text, data }');
      expect(rows.map((row) => row.text)).toEqual(texts);
      expect(await ndjson(app, 'Note { text, data }')).toEqual(rows);
      expect(await csv(app, 'Note { text, data }')).toEqual([
        ['text', 'data'],
        ...rows.map((row) => [cellFor(row.text), JSON.stringify(row.data)]),
      ]);
      expect(await csv(app, 'Note { text }')).toEqual([['text'], ...texts.map((each) => [cellFor(each)])]);
    }),
    seeded(12),
  );
});

it('CSV has a byte-order mark, CRLF after each record, and quotes only where they are needed', async () => {
  await app.create('Note ?rows', { rows: ['é b', 'a,b', 'a"b', 'a\nb', null].map((each) => ({ text: each })) });
  expect(await file(app, { code: 'Note { @id, text }', format: 'csv' })).toBe(
    '\uFEFFid,text\r\n1,é b\r\n2,"a,b"\r\n3,"a""b"\r\n4,"a\nb"\r\n5,\r\n',
  );
});

it('an empty list is its headings, or an empty file', async () => {
  expect(await file(app, { code: 'Note { text, done }', format: 'csv' })).toBe('\uFEFFtext,done\r\n');
  expect(await file(app, { code: 'Note { text }', format: 'ndjson' })).toBe('');
});

it('a formula is made inert, and a negative number is left alone', async () => {
  const texts = ['=1+1', '+1', '-1+1', '@A1', '\t=1', '\r=1', '-1\n+1', '-1', '-1.5e-3', 'a=1'];
  await app.create('Note ?rows', { rows: texts.map((each) => ({ text: each })) });
  expect((await csv(app, 'Note { text }')).flat().slice(1)).toEqual([
    ...texts.slice(0, 7).map((each) => `'${each}`),
    ...texts.slice(7),
  ]);
});

it('numbers, booleans and times are written as in JSON', async () => {
  await app.create(
    `Note { big: "-9007199254740993", price: "-12.5", ratio: -1e-7, done: false, at: "2024-02-29T12:00Z" }`,
  );
  const code = 'Note { big, price, ratio, done, at }';
  const [row] = await app.query(code);
  expect((await csv(app, code))[1]).toEqual(['-9007199254740993', row.price, '-1e-7', 'false', row.at]);
  expect(await ndjson(app, code)).toEqual([row]);
});

it('JSON keeps its long numbers, and stays on one line', async () => {
  await app.sql(`insert into note (data) values ('{\r\n"n":\n9007199254740993}')`);
  expect((await csv(app, 'Note { data }'))[1]).toEqual(['{"n":9007199254740993}']);
  expect(await file(app, { code: 'Note { data }', format: 'ndjson' })).toMatch(/^[^\r\n]*9007199254740993[^\r\n]*\n$/);
});
