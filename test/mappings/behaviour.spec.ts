import { expect, it } from '@jest/globals';
import { Collection, EntityCaseNamingStrategy, type Rel } from '@mikro-orm/core';
import { Entity, Enum, Filter, Formula, ManyToMany, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe, Text } from './shorthand.js';

const { describe } = onlyOn('postgresql', "has tables in schemas, and formulas in PostgreSQL's SQL");

function board(schema?: string) {
  @Master()
  @Entity({ schema, orderBy: { displayName: 'desc' } })
  class TaskList {
    @Id() id!: number;
    @Text() displayName!: string;
    @Linked() @OneToMany(() => Chore, 'taskList') chores = new Collection<Chore>(this);
    @Linked() @OneToMany(() => Chore, 'taskList', { where: { dueDay: { $ne: null } } }) dated = new Collection<Chore>(
      this,
    );
    @Linked() @OneToMany(() => Chore, 'taskList', { orderBy: { urgency: 'asc' } }) urgent = new Collection<Chore>(this);
    @Linked()
    @ManyToMany({ entity: () => Chore, where: { title: { $like: '%?' } }, orderBy: { title: 'desc' } })
    questions = new Collection<Chore>(this);
  }

  @Master()
  @Filter({ name: 'kept', cond: { binnedAt: null }, default: true })
  @Filter({ name: 'off', cond: { title: 'none' } })
  @Entity({ orderBy: [{ dueDay: 'desc nulls last' }, { title: 'asc' }] })
  class Chore {
    @Id() id!: number;
    @Text() title!: string;
    @Maybe('date') dueDay?: string;
    @Maybe('datetime') binnedAt?: Date;
    @Enum({ items: ['low', 'mid', 'high'], customOrder: ['high', 'mid', 'low'] }) urgency!: string;
    @Formula((columns) => `"${String(columns.title).replace('.', '"."')}" || '!'`, { type: 'string' }) asked!: string;
    @Linked() @ManyToOne(() => TaskList) taskList!: Rel<TaskList>;
  }

  return { TaskList, Chore };
}

describe.each([
  ['the default naming', undefined, {}],
  ['entity-case naming and a fixed schema', 'Planning', { namingStrategy: EntityCaseNamingStrategy }],
  ['a schema in the configuration', undefined, { schema: 'work' }],
])('filters, where and orderBy under %s', (_, schema, orm) => {
  const { TaskList, Chore } = board(schema);
  const app = useApp({
    entities: [TaskList, Chore],
    orm,
    options: { access: true, filtersMayLeave: ['kept'] },
    seed: (em) => {
      const taskList = em.create(TaskList, { displayName: 'home' });
      em.create(TaskList, { displayName: 'work' });
      const chores = [
        { title: 'sweep?', urgency: 'mid' },
        { title: 'cook', urgency: 'low', dueDay: '2020-01-01' },
        { title: 'wash?', urgency: 'high', dueDay: '2020-01-02' },
        { title: 'gone?', urgency: 'high', dueDay: '2020-01-03', binnedAt: new Date() },
      ];
      taskList.questions.set(chores.map((chore) => em.create(Chore, { ...chore, taskList } as never)));
    },
  });

  it('read as in the ORM, at the root and nested', async () => {
    await expectAsOrm(app, Chore, ['title', 'asked', { taskList: ['displayName'] }]);
    const found = { chores: [3, 2, 1], dated: [3, 2], urgent: [3, 1, 2], questions: [3, 1] };
    for (const [name, ids] of Object.entries(found)) {
      const [, home] = await expectAsOrm(app, TaskList, [{ [name]: ['title'] }]);
      expect(idsOf(home[name])).toEqual(ids);
    }
  });

  it('hold in aggregates and filters', async () => {
    const code =
      'TaskList | some(dated) and none(questions, title == "cook") | { a: count(dated), b: count(questions) }';
    expect(await app.query(code)).toEqual([{ '@id': 1, a: 2, b: 2 }]);
  });

  it('hold in writes', async () => {
    await app.create('Chore { title: "rest?", urgency: "low", taskList: 2 }');
    await app.update('TaskList @id == 1 { questions: [5] }');
    expect(await app.update('Chore | urgency == "high" | { binnedAt: now() }')).toEqual({ count: 1 });
    const [, home] = await expectAsOrm(app, TaskList, [{ questions: [] }]);
    expect(idsOf(home.questions)).toEqual([5]);
    expect(await app.fails.delete('Chore @id == 4')).toMatchObject({ errorCode: 'NOT_FOUND' });
  });
});
