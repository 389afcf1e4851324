import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, modelSetup, table } from '../access/define.js';
import { trustedScript, useApp } from '../support/index.js';

const Widget = table('Widget', { title: p.string().nullable(), data: p.json().nullable(), kept: p.json().nullable() });
const seed = trustedScript('create Widget [{ data: { a: 1 }, kept: { pin: 7 } }, { data: { b: 2 } }]');
const marks = [mark(Widget, { kept: { access: { read: '$admin', write: true } } })];
const app = useApp(modelSetup(marks, { seed, resetEach: true }));

it.each<[unknown, unknown, unknown]>([
  [{ size: 1, color: 'red' }, { size: 2, color: null, absent: null }, { size: 2 }],
  [{ box: { w: 1, h: 2 } }, { box: { h: null, d: { x: null } } }, { box: { w: 1, d: {} } }],
  [{ list: [1, 2], kept: null }, { list: [{ x: null }] }, { list: [{ x: null }], kept: null }],
  [[1, 2], { key: true }, { key: true }],
  [null, { key: 1, none: null }, { key: 1 }],
  [{ key: 1 }, [3], [3]],
  [{ key: 1 }, {}, { key: 1 }],
  [{ key: 1 }, null, null],
])('%j with the patch %j becomes %j', async (data, patch, expected) => {
  await app.update('Widget @id == 1 { data: ?data }', { data });
  await app.update('Widget @id == 1 { data: merge(data, ?patch) }', { patch });
  expect((await app.query('Widget @id == 1 { data }')).data).toEqual(expected);
});

it('patches each row of an update, with a patch in the text or several', async () => {
  await app.update('Widget | true | { data: merge(merge(data, { c: ?c, a: null }), { d: 0.5 }) }', { c: 'x' });
  expect(await app.query('Widget { data }')).toEqual([
    { '@id': 1, data: { c: 'x', d: 0.5 } },
    { '@id': 2, data: { b: 2, c: 'x', d: 0.5 } },
  ]);
});

it('keeps the keys of writers who race', async () => {
  const keys = [...'stuvwxyz'];
  await Promise.all(keys.map((key) => app.update('Widget @id == 1 { data: merge(data, ?p) }', { p: { [key]: 1 } })));
  expect(Object.keys((await app.query('Widget @id == 1 { data }')).data).sort()).toEqual(['a', ...keys]);
});

it('reads a masked value as null', async () => {
  const card = await app.update('Widget @id == 1 { data: merge(kept, { seen: true }) } returning { data }');
  expect(card.data).toEqual({ seen: true });
});

it.each([
  'query Widget { data: merge(data, { a: 1 }) }',
  'update Widget | hasKey(merge(data, {}), "a") | { title: "x" }',
  'update Widget @id == 1 { data: coalesce(merge(data, {}), data) }',
  'update Widget @id == 1 { title: merge(data, {}) }',
  'update Widget @id == 1 { data: merge(title, {}) }',
  'create Widget { data: merge({}, { a: 1 }) }',
])('refuses %s', async (code) => {
  expect((await app.fails.run(code)).errorCode).toBe('INVALID_QUERY');
});
