import { scryptSync } from 'node:crypto';
import { beforeAll, expect, it, jest } from '@jest/globals';
import { warnings } from '../access/define.js';
import { type Json, useApp } from '../support/index.js';
import { values } from '../writes/logic/tracker.js';
import { importRecipes } from './recipes.js';

const recipes = await importRecipes();
const named = (names: string) => names.split(' ').map((name) => recipes[name]);
const app = useApp({
  entities: named('Article Project Issue AuditEntry Message Invitation Member Note Account'),
  providers: named('IssueNumbers AuditLog Outbox Mailer AcceptInvitation RestoreNote PasswordHasher'),
  options: { filtersMayLeave: ['live'] },
  seed: `insert into project (last_number) values (0), (7); insert into invitation (token, project_id) values ('t', 2)`,
  resetEach: true,
});
beforeAll(() => recipes.testWith(app.nest));

const [author, reviewer] = [{ userId: 1 }, { userId: 2, isReviewer: true }];
const outcome = async (context: object, code: string) =>
  (await app.as(context).post('run', { code })).body.errorCode ?? 'done';

it('a workflow takes only its steps, each by the right person', async () => {
  await app.as(author).create('Article { author: 1 }');
  const steps: [object, string, string][] = [
    [author, 'status: "published", text: "a"', 'FORBIDDEN'],
    [author, 'status: "submitted"', 'INVALID_VALUE'],
    [reviewer, 'status: "submitted", text: "a", author: 2', 'FORBIDDEN'],
    [author, 'status: "submitted", text: "a"', 'done'],
    [author, 'status: "published"', 'FORBIDDEN'],
    [reviewer, 'status: "published", text: "b"', 'FORBIDDEN'],
    [reviewer, 'status: "published"', 'done'],
    [reviewer, 'status: "draft"', 'FORBIDDEN'],
  ];
  for (const [context, patch, expected] of steps)
    expect([patch, await outcome(context, `update Article @id == 1 { ${patch} }`)]).toEqual([patch, expected]);
});

it('numbers neither repeat nor skip', async () => {
  const list = 'create Issue [{ title: "a", project: 1 }, { title: "b", project: 2 }, { title: "c", project: 1 }]';
  await Promise.all([author, {}, author, author].map((context) => outcome(context, list)));
  expect(await outcome(author, 'create Issue { title: "d" }')).toBe('INVALID_VALUE');
  expect(await values(app, 'select number from issue order by project_id, number')).toEqual([
    1, 2, 3, 4, 5, 6, 8, 9, 10,
  ]);
});

it('the audit log has who changed what, and no secret', async () => {
  await app.create('Account { password: "twelve letters" }');
  await app.as(author).run('create Article { author: 1 } update Article @id == 1 { text: "a" }');
  expect(await app.sql('select actor, change from audit_entry order by id')).toMatchObject([
    { actor: null, change: { entity: 'Account', after: { password: '…' } } },
    { actor: 1, change: { action: 'create', entity: 'Article', id: 1 } },
    { actor: 1, change: { action: 'update', before: { text: '' }, after: { text: 'a' } } },
  ]);
});

it('the outbox sends what was committed, and keeps what it could not send', async () => {
  warnings();
  const mailer: Json = app.nest.get(recipes.Mailer);
  mailer.sent = [];
  await app.sql(`insert into article (status, text, author) values ('submitted', 'a', 1)`);
  const publish = 'update Article @id == 1 { status: "published" }';
  await app.as(reviewer).fails.run(`${publish} delete Article @id == 1`);
  jest.spyOn(mailer, 'send').mockRejectedValueOnce(new Error('down'));
  await app.as(reviewer).run(publish);
  expect([mailer.sent, await values(app, 'select text from message')]).toEqual([[], ['Article 1 is out.']]);

  await app.nest.get(recipes.Outbox).deliver();
  expect([mailer.sent, await values(app, 'select text from message')]).toEqual([['Article 1 is out.'], []]);
});

it('an invitation is accepted once, and its token is not logged', async () => {
  expect(await app.fails.op('accept', { token: 't' })).toMatchObject({ errorCode: 'FORBIDDEN' });
  const answers = await Promise.all(
    [author, reviewer].map((context) => app.as(context).post('op/accept', { args: { token: 't' } })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 404]);
  expect(await values(app, 'select project_id from member')).toEqual([2]);
  expect(JSON.stringify(await values(app, 'select change from audit_entry'))).not.toContain('"t"');
});

it('a note is deleted softly, and restored by its owner alone', async () => {
  await app.as(author).run('create Note { owner: 1 } update Note @id == 1 { deletedAt: now() }');
  expect(await app.as(reviewer).fails.op('restoreNote', { id: 1 })).toMatchObject({ errorCode: 'NOT_FOUND' });
  expect(await app.as(author).query('Note {}')).toEqual([]);
  await app.as(author).op('restoreNote', { id: 1 });
  expect(await app.as(author).query('Note {}')).toEqual([{ '@id': 1 }]);
});

it('a password is checked as typed and stored as its hash', async () => {
  expect(await outcome({}, 'create Account { password: "short" }')).toBe('INVALID_VALUE');
  expect(await outcome({}, 'create Account [{ password: "twelve letters" }, { password: "twelve letters" }]')).toBe(
    'INVALID_VALUE',
  );
  await app.create('Account { password: "twelve letters" }');
  await app.as(author).update('Account @id == 1 { password: "another dozen" }');
  const [salt, hash] = String((await values(app, 'select password from account'))[0]).split(':');
  expect(scryptSync('another dozen', salt!, 32).toString('hex')).toBe(hash);
});
