import { describe, expect, it } from '@jest/globals';
import { Collection, defineEntity, type EntityClass, EntitySchema, MetadataProvider, p } from '@mikro-orm/core';
import * as standard from '@mikro-orm/decorators/es';
import * as legacy from '@mikro-orm/decorators/legacy';
import * as fatcoach from 'fatcoach';
import ts from 'typescript';
import { useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';

const { defineMarks } = fatcoach;

/** Compiled here, since one TypeScript project has one kind of decorators. */
const DECORATED = `
  @Master() @Access({ read: true, create: true }) @Entity()
  class Quiz {
    @PrimaryKey({ type: 'integer' }) id;
    @CheckIf((title) => title !== '', 'is empty') @Property({ type: 'string' }) title;
    @Property({ type: 'string' }) @DeriveFrom((row, context) => context.user) author;
    @Owned() @OneToMany(() => Question, 'quiz') questions = new Collection(this);
    @Computed({ type: 'integer', needs: ['title'] }) get letters() { return this.title.length; }
  }
  @Entity() @Detail()
  class Question {
    @PrimaryKey({ type: 'integer' }) id;
    @Access({ read: false, write: true }) @Property({ type: 'string' }) answer;
    @ManyToOne(() => Quiz) quiz;
  }`;

interface Definition {
  readonly entities: [quiz: EntityClass | EntitySchema, question: EntityClass | EntitySchema];
  readonly marks?: fatcoach.EntityMarks[];
}

function decorated(decorators: object, experimentalDecorators: boolean): Definition {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, experimentalDecorators, useDefineForClassFields: false };
  const scope = { ...fatcoach, ...decorators, Collection };
  const code = `${ts.transpile(DECORATED, compilerOptions)}; return [Quiz, Question];`;
  return { entities: new Function(...Object.keys(scope), code)(...Object.values(scope)) };
}

class Letters {
  resolve(rows: { title: string }[]): number[] {
    return rows.map(({ title }) => title.length);
  }
}

function configured(quiz: EntitySchema, question: EntitySchema): Definition {
  const marks = [
    defineMarks(quiz, {
      role: 'master',
      access: { read: true, create: true },
      properties: {
        title: { checks: [{ check: (title: string) => title !== '', message: 'is empty' }] },
        author: { derive: { from: (_, context) => context.user } },
        questions: { relation: 'owned' },
        letters: { computed: { type: 'integer', needs: ['title'], resolver: Letters } },
      },
    }),
    defineMarks(question, { role: 'detail', properties: { answer: { access: { read: false, write: true } } } }),
  ];
  return { entities: [quiz, question], marks };
}

function defined(): Definition {
  const Quiz = defineEntity({
    name: 'Quiz',
    properties: {
      id: p.integer().primary(),
      title: p.string(),
      author: p.string(),
      questions: () => p.oneToMany(Question).mappedBy('quiz'),
    },
  });
  const Question = defineEntity({
    name: 'Question',
    properties: { id: p.integer().primary(), answer: p.string(), quiz: () => p.manyToOne(Quiz) },
  });
  return configured(Quiz, Question);
}

function schemas(): Definition {
  const id = { type: 'integer', primary: true };
  const Base = new EntitySchema({ name: 'Base', abstract: true, properties: { id } });
  const questions = { kind: '1:m', entity: () => Question, mappedBy: 'quiz' };
  const quiz = { title: { type: 'string' }, author: { type: 'string' }, questions };
  const Quiz: EntitySchema = new EntitySchema({ name: 'Quiz', extends: Base, properties: quiz as never });
  const question = { answer: { type: 'string' }, quiz: { kind: 'm:1', entity: () => Quiz } };
  const Question: EntitySchema = new EntitySchema({ name: 'Question', extends: Base, properties: question as never });
  return configured(Quiz, Question);
}

describe.each([
  ['legacy decorators', decorated(legacy, true)],
  ['standard decorators', decorated(standard, false)],
  ['defineEntity', defined()],
  ['EntitySchema', schemas()],
])('entities made with %s', (_, { entities, marks }) => {
  const orm = { metadataProvider: MetadataProvider };
  const app = useApp({ entities, orm, providers: [Letters], options: { marks, access: false } });

  it('are written, and read as in the ORM', async () => {
    const code = 'Quiz { title: "Birds", questions: [{ answer: "owl" }] } returning { author, letters }';
    expect(await app.as({ user: 'u1' }).create(code)).toEqual({ '@id': 1, author: 'u1', letters: 5 });
    await expectAsOrm(app, entities[0] as EntityClass, ['title', 'author', { questions: [{ quiz: ['title'] }] }]);
  });

  it('obey their marks', async () => {
    const { issues } = await app.as({ user: 'u1' }).fails.create('Quiz { title: "" }');
    expect(issues).toEqual([{ path: 'title', message: expect.stringContaining('is empty') }]);
    expect(await app.fails.query('Question { answer }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await app.fails.delete('Quiz @id == 1')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });
});
