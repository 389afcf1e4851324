import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { rule } from 'fatcoach';
import { LINKED, mark, serve, table, warnings } from '../../access/define.js';
import { idsOf } from '../../mappings/shorthand.js';
import type { Json } from '../../support/index.js';
import { ann, bob, serveTracker, values } from './tracker.js';

const FORBIDDEN = { errorCode: 'FORBIDDEN' };
const MEMBER = 'some(members, person == $user)';
const CHIEF = 'some(members, person == $user and chief)';

function serveProjects(access: { project?: Json; task?: Json; member?: Json } = {}) {
  const Project: Json = table('Project', {
    shown: p.boolean().default(false),
    members: () => p.oneToMany(Member).mappedBy('project'),
    tasks: () => p.oneToMany(Task).mappedBy('project'),
  });
  const Member: Json = table('Member', { person: p.string(), chief: p.boolean(), project: () => p.manyToOne(Project) });
  const Task: Json = table('Task', { project: () => p.manyToOne(Project).nullable() });
  const Remark = table('Remark', { task: () => p.manyToOne(Task) });
  return serve(
    [
      mark(
        Project,
        { members: LINKED, tasks: LINKED },
        { access: { read: `shown or ${MEMBER}`, update: CHIEF, ...access.project } },
      ),
      mark(Member, { project: LINKED }, { access: { read: true, write: 'can(update, project)', ...access.member } }),
      mark(
        Task,
        { project: LINKED },
        { access: { read: 'can(read, project)', write: 'can(update, project)', ...access.task } },
      ),
      mark(Remark, { task: LINKED }, { access: { read: 'can(read, task)', delete: 'can(update, task.project)' } }),
    ],
    {
      options: { explain: true },
      seed: `insert into project (shown) values (false), (true);
        insert into member (person, chief, project_id) values ('ann', true, 1), ('bob', true, 2), ('ann', false, 2);
        insert into task (project_id) values (1), (2), (null);
        insert into remark (task_id) values (1), (2), (3)`,
    },
  );
}

describe('can() on a reference', () => {
  it('lets a rule lean on others, step by step', async () => {
    const app = await serveProjects();
    expect(idsOf(await app.as(ann).query('Remark {}'))).toEqual([1, 2]);
    expect(idsOf(await app.query('Remark {}'))).toEqual([2]);
    expect(await app.as(ann).fails.delete('Remark @id == 2')).toMatchObject(FORBIDDEN);
    await app.as(ann).delete('Remark @id == 1');
    expect(await values(app, 'select id from remark order by id')).toEqual([2, 3]);
  });

  it('in a query, is false for a row that is null or unreadable', async () => {
    const app = await serveProjects({ project: { update: true }, task: { read: true } });
    expect(await app.as(bob).query('Task { sees: can(read, project), edits: can(update, project) }')).toEqual([
      { '@id': 1, sees: false, edits: false },
      { '@id': 2, sees: true, edits: true },
      { '@id': 3, sees: false, edits: false },
    ]);
    // The same in a rule, since nobody can update a row that they cannot read.
    expect(idsOf(await app.as(bob).query('Task | can(delete) | {}'))).toEqual([2]);
    expect(await app.fails.query('Project { x: can(read, tasks) }')).toMatchObject({ errorCode: 'INVALID_QUERY' });
  });

  it('does not let a new or a moved row authorise itself', async () => {
    const app = await serveProjects({ project: { read: true } });
    expect(await app.as(bob).fails.create('Member { person: "bob", chief: true, project: 1 }')).toMatchObject(
      FORBIDDEN,
    );
    expect(await app.as(bob).fails.update('Member @id == 2 { project: 1 }')).toMatchObject(FORBIDDEN);
    await app.as(ann).create('Member { person: "bob", chief: false, project: 1 }');
    expect(await values(app, 'select project_id from member order by id')).toEqual([1, 2, 2, 1]);
  });

  it('asks about the old target in a change rule, and about each row of a collection', async () => {
    const app = await serveProjects({
      project: { delete: 'every(tasks, can(delete))' },
      task: { update: true, change: 'not changed(project) or can(update, @old.project)' },
    });
    expect(await app.as(ann).fails.update('Task @id == 2 { project: 1 }')).toMatchObject(FORBIDDEN);
    expect(await app.as(ann).query('Project { goes: can(delete) }')).toEqual([
      { '@id': 1, goes: true },
      { '@id': 2, goes: false },
    ]);
    await app.as(ann).update('Task @id == 1 { project: 2 }');
  });

  it('names the context that the other rule lacked', async () => {
    const app = await serveProjects();
    expect(await app.fails.delete('Task @id == 2')).toMatchObject({
      refusal: { entity: 'Task', action: 'delete', rule: 'can(update, project)', missing: ['user'] },
    });
  });

  it('stops the start-up where rules ask about one another', async () => {
    await expect(serveProjects({ project: { read: 'some(tasks, can(read))' } })).rejects.toThrow(
      /Project \(read\) asks Task \(read\) asks Project \(read\)/,
    );
    await expect(serveTracker({ ticket: { access: { read: 'some(steps, can(read))' } } })).rejects.toThrow(
      /Ticket \(read\) asks Ticket \(read\)/,
    );
  });

  it('refuses and logs a cycle that only a function shows', async () => {
    const logged = warnings();
    const app = await serveProjects({
      project: { read: ({ user }: Json) => user === 'ann' || rule`some(tasks, can(read))` },
    });
    expect(await app.as(bob).fails.query('Task {}')).toMatchObject(FORBIDDEN);
    expect(logged.join()).toMatch(/Task "can\(read, project\)" asks Project/);
    expect(idsOf(await app.as(ann).query('Task {}'))).toEqual([1, 2]);
  });
});

describe('a rule tag inside another', () => {
  const mine = ({ user }: Json) => rule`owner == ${user} or code == ${-1} // theirs`;

  it('keeps its brackets and its bound values', async () => {
    const { app } = await serveTracker({
      ticket: {
        access: { read: (context: Json) => rule`state == ${'open'} and ${rule`${mine(context)}`} and ${true}` },
      },
    });
    expect(idsOf(await app.as(ann).query('Ticket {}'))).toEqual([1]);
    expect(idsOf(await app.as(bob).query('Ticket {}'))).toEqual([3]);
    expect(await app.as({ user: '" or true or "' }).query('Ticket {}')).toEqual([]);
  });

  it('refuses where either has quotes around a value', async () => {
    const quoted = [() => rule`not ${rule`owner == "${'x'}"`}`, () => rule`owner != "${rule`true`}"`];
    for (const read of quoted) {
      const { app } = await serveTracker({ ticket: { access: { read } } });
      expect(await app.fails.query('Ticket {}')).toMatchObject(FORBIDDEN);
    }
  });
});
