import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { rule, type Rule } from 'fatcoach';
import type { Json } from '../support/index.js';
import { mark, markPart, serve, table, warnings } from './define.js';
import { outcome } from './outcome.js';

async function visibleUnder(read: Rule, context: object): Promise<Json> {
  const app = await serve([mark(table('File', { tag: p.string() }), {}, { access: { read } })], {
    options: { context: () => context },
    seed: `insert into "file" (tag) values ('a'), ('b')`,
  });
  return outcome(app, 'query File {}');
}

describe('a value in the context', () => {
  it.each<[string, Rule, object, number[]]>([
    ['a Set is a list', 'tag in $tags', { tags: new Set(['b']) }, [2]],
    ['an interpolated Set is a list', ({ tags }) => rule`tag in ${tags}`, { tags: new Set(['a']) }, [1]],
    ['a Map opens nothing', 'not hasKey($barred, "files")', { barred: new Map([['files', 1]]) }, []],
    ['a Map inside an object opens nothing', 'not hasKey($barred, "x")', { barred: { all: new Map() } }, []],
    ['a promise opens nothing', '$user != null', { user: Promise.resolve(1) }, []],
    ['an interpolated promise opens nothing', ({ user }) => rule`${user} != null`, { user: Promise.resolve(1) }, []],
    ['a function opens nothing', '$user != null', { user: () => 1 }, []],
  ])('%s', async (_, read, context, ids) => {
    expect(await visibleUnder(read, context)).toEqual(ids);
  });
});

describe('a rule template', () => {
  it.each<Rule>([({ tag }) => rule`tag != "${tag}"`, ({ tag }) => rule`tag != 'x-${tag}' or tag == ${tag}`])(
    'with quotes around a value refuses, and the log says why',
    async (read) => {
      const logged = warnings();
      expect(await visibleUnder(read, { tag: 'a' })).toBe('FORBIDDEN');
      expect(logged).toEqual([expect.stringMatching(/tag != .*\$\{\.\.\.\}.* refuses, since it has quotes/)]);
    },
  );

  it('may have quotes elsewhere', async () => {
    const read: Rule = ({ tag }) => rule`tag != " $0 " and tag == ${tag} and tag != "b" // "${tag}"`;
    expect(await visibleUnder(read, { tag: 'a' })).toEqual([1]);
  });
});

describe.each<[string, Rule]>([
  ['throws', ({ roles }) => roles.includes('staff')],
  ['rejects', async ({ roles }) => roles.includes('staff')],
])('a rule function that %s', (_, read) => {
  it('is closed in hints and in the schema, and fails a request that needs it', async () => {
    const logged = warnings();
    const Page = table('Page', { title: p.string(), titles: p.string(), code: p.string().unique() });
    const app = await serve([
      mark(Page, { titles: { access: { read } }, code: { access: { read } } }),
      mark(table('Pager', {}), {}, { access: { read } }),
    ]);

    expect((await app.fails.query('Pagerr {}')).hint).not.toContain('Pager');
    expect((await app.fails.query('Page { titlez }')).hint).toBe('Did you mean "title"?');
    expect((await app.fails.upsert('Page by title { title: "a" }')).hint).toBe('Use "id".');
    const { all } = (await app.get('schema')).body.result;
    expect([Object.keys(all), Object.keys(all.Page.fields)]).toEqual([['Page'], ['id', 'title']]);
    expect(logged.filter((line) => line.includes('threw'))).toEqual([expect.stringContaining('includes')]);

    app.nest.useLogger(false);
    expect((await app.post('query', { code: 'Pager {}' })).status).toBe(500);
    expect(await app.as({ roles: ['staff'] }).query('Pager {}')).toEqual([]);
  });
});

it('calls a function that a base shares with its subclasses once for a request', async () => {
  let calls = 0;
  const ofSite: Rule = async ({ site }) => (calls++, rule`site == ${site}`);
  const Owned = table('Owned', { site: p.string() }, { abstract: true });
  const Bill = table('Bill', { total: p.integer() }, { extends: Owned });
  const app = await serve(
    [
      markPart(Owned, {}, { access: { read: ofSite, write: ofSite } }),
      mark(Bill, {}, { access: { read: 'total > 0', write: () => rule`total < ${9}` } }),
    ],
    { seed: `insert into bill (site, total) values ('a', 1), ('b', 1), ('a', 0)` },
  );
  expect(await outcome(app.as({ site: 'a' }), 'update Bill | true | { total: 2 } query Bill { total }')).toEqual([
    { total: 2 },
  ]);
  expect(calls).toBe(1);
  expect(await outcome(app.as({ site: 'a' }), 'update Bill @id == 1 { total: 9 }')).toBe('FORBIDDEN');
});
