import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { Engine } from '#engine';
import { changesBetween } from '../../../libs/cli/src/audit/changes.js';
import { entitySection } from '../../../libs/cli/src/audit/print.js';
import { type Report, reportOn } from '../../../libs/cli/src/audit/report.js';
import {
  newFindings,
  readSnapshot,
  type Snapshot,
  snapshotOf,
  writeSnapshot,
} from '../../../libs/cli/src/audit/snapshot.js';
import { mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { Project } from '../project.js';

const SAMPLE = 'test/cli/audit/version-1.json';

const project = new Project();
afterAll(() => project.remove());

class Quota {
  canActivate = (): boolean => true;
}

const isAdmin = (context: Json): boolean => context.admin;
const userOf = (request: Json): object => request.user;

async function blog(
  { post = {}, draft = { read: isAdmin }, options = {}, title = p.string(), filters = {} }: Json = {},
  usesDatabase = true,
): Promise<Report> {
  const Post: Json = table(
    'Post',
    {
      title,
      draft: p.string().nullable(),
      secret: p.string().nullable(),
      author: p.string().nullable(),
      notes: () => p.oneToMany(Note).mappedBy('post'),
    },
    { filters },
  );
  const Note: Json = table('Note', { post: () => p.manyToOne(Post) });
  const marks = {
    expose: ['title', 'draft', 'secret', 'notes'],
    writable: ['title', 'notes'],
    access: { read: true, create: isAdmin, update: 'author == $user' },
    guards: [Quota],
    ...post,
  };
  const app = await serve([mark(Post, { draft: { access: draft }, notes: OWNED }, marks), markDetail(Note)], {
    options: { context: userOf, explain: isAdmin, operations: { titles: 'query Post { title }' }, ...options },
  });
  return reportOn(app.nest.get(Engine), usesDatabase);
}

it('writes version 1 as its fixed sample, and reads that', async () => {
  const report = await blog();
  writeSnapshot(join(project.folder, 'audit.json'), snapshotOf(report));
  expect(project.read('audit.json')).toBe(readFileSync(SAMPLE, 'utf8'));
  expect(changesBetween(readSnapshot(SAMPLE)!, snapshotOf(report))).toEqual([]);
  expect(newFindings(report, readSnapshot(SAMPLE))).toEqual([]);
});

it('keeps the accepted findings of a database that was not checked', async () => {
  const sample = readSnapshot(SAMPLE)!;
  expect(sample.findings.map(({ kind }) => kind)).toEqual(['model', 'index']);
  expect(snapshotOf(await blog({}, false), sample)).toEqual(sample);
});

it('prints an entity', async () => {
  const { entities } = await blog({}, false);
  expect(entitySection('Post', entities.Post!, false)[0]!.split('\n')).toEqual([
    'Post (master)',
    '  read          everyone',
    '  create        isAdmin()',
    '  update        author == $user',
    '  delete        nobody',
    '  guards        Quota',
    '  read only     @id, draft, secret',
    '  writable      notes, title',
    '  .draft        read if isAdmin()',
  ]);
});

async function changesFrom(before: Snapshot, change: Json): Promise<string[]> {
  const changes = changesBetween(before, snapshotOf(await blog(change, false)));
  return changes.map(({ effect, place, message }) => `${effect} ${place}: ${message}`);
}

const laxer = { isAdmin: (context: Json): boolean => context.user }.isAdmin;

it.each<[Json, string[]]>([
  [
    { post: { expose: ['title', 'draft', 'secret', 'notes', 'author'] } },
    ['opened Post.author: is newly exposed: read only'],
  ],
  [{ post: { expose: ['title', 'draft', 'notes'] } }, ['closed Post.secret: is no longer exposed']],
  [{ draft: {} }, ['opened Post.draft: read: whoever may read the row (was: isAdmin())']],
  [
    { draft: { read: laxer } },
    ['changed Post.draft: read: isAdmin = (context) => context.user (was: isAdmin = (context) => context.admin)'],
  ],
  [{ post: { guards: [] } }, ['opened Note: has lost the guard Quota', 'opened Post: has lost the guard Quota']],
  [
    { post: { writable: ['title', 'notes', 'secret'] } },
    ['create', 'update'].map((action) => `opened Post.secret: ${action}: whoever may ${action} the row (was: nobody)`),
  ],
  [
    { options: { explain: true, onlyOperations: true, operations: { all: 'query Post { * }' } } },
    [
      'opened FcModule: explain: everyone (was: isAdmin())',
      'opened Operation all: is new, for everyone: query Post { * }',
      'closed FcModule: any text: nobody (was: everyone)',
      'closed Operation titles: is gone',
    ],
  ],
  [
    { options: { operations: { titles: 'query Post {title}; delete Post |true|' } } },
    [
      'opened Operation titles: write: whoever may call it (was: nobody)',
      'changed Operation titles: text: query Post { title }; delete Post | true | (was: query Post { title })',
    ],
  ],
  [
    { options: { context: () => true, openapi: { swaggerContext: { admin: true } } } },
    [
      'opened FcModule: openapi: everyone (was: nobody)',
      'changed FcModule: context: () => true (was: (request) => request.user)',
      'changed FcModule: openapi.swaggerContext: {"admin":true} (was: none)',
    ],
  ],
])('tells the effect of %j', async (change, expected) => {
  expect(await changesFrom(readSnapshot(SAMPLE)!, change)).toEqual(expected);
});

it("tells of a filter's condition, a formula and a serializer", async () => {
  const listed = (cond: object) => ({ listed: { default: true, cond } });
  const before = await blog({ filters: listed({ draft: null }), title: p.string().serializer(() => '***') }, false);
  const after = {
    filters: listed({}),
    title: p.string().formula('secret'),
    post: { writable: ['notes'] },
    options: { filtersMayLeave: ['listed'] },
  };
  expect((await changesFrom(snapshotOf(before), after)).filter((line) => !line.startsWith('closed'))).toEqual([
    'changed FcModule: filtersMayLeave: ["listed"] (was: none)',
    'changed Post: filter listed: {} (was: {"draft":null})',
    expect.stringMatching(/^changed Post.title: formula: \(?secret\)? \(was: none\)/),
    "changed Post.title: serializer: none (was: () => '***')",
  ]);
});

it.each(['"guards": [],', '"filters": {},'])('refuses a snapshot that has lost %s', (line) => {
  project.write({ 'cut.json': readFileSync(SAMPLE, 'utf8').replace(line, '') });
  expect(() => readSnapshot(join(project.folder, 'cut.json'))).toThrow('is not a snapshot of an audit');
});
