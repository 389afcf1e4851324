import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { type ExecutionContext, Injectable } from '@nestjs/common';
import { getInstruction, Operation } from 'fatcoach';
import { LINKED, mark, modelSetup, table } from '../../access/define.js';
import { type Json, useApp } from '../../support/index.js';
import { csv, file, ndjson, refusal } from './download.js';

const Team: Json = table('Team', { name: p.string(), people: () => p.oneToMany(Person).mappedBy('team') });
const Person: Json = table(
  'Person',
  { name: p.string(), pay: p.integer(), gone: p.boolean(), team: () => p.manyToOne(Team) },
  { filters: { present: { cond: { gone: false }, default: true } } },
);
const Safe = table('Safe', { code: p.string() });

@Operation('inCode', { access: true })
@Injectable()
class InCode {
  run(): never {
    throw new Error('It must not run.');
  }
}

const closesSafes = { canActivate: (context: ExecutionContext) => getInstruction(context).entity !== 'Safe' };
const marks = [
  mark(Team, { people: LINKED }, { access: { read: 'name != "secret"' } }),
  mark(Person, { team: LINKED, pay: { access: { read: '@id == $userId' } } }, { access: { read: 'name != "spy"' } }),
  mark(Safe),
];
const operations = {
  mine: 'query Person | @id == $userId and pay > ?least | { name, pay }',
  closed: { code: 'query Person { name }', access: false },
  write: 'create Safe { code: "x" }',
  two: 'query Person { name } query Team { name }',
};
const app = useApp(
  modelSetup(marks, {
    providers: [InCode],
    options: { export: ({ userId }: Json) => userId !== undefined, instructionGuards: [closesSafes], operations },
    seed: `insert into team (name) values ('open'), ('secret');
      insert into person (name, pay, gone, team_id)
      values ('Ann', 10, false, 1), ('Bob', 20, false, 2), ('spy', 30, false, 1), ('Eve', 40, true, 1)`,
  }),
);
const user = (userId: number) => app.as({ userId });

describe('an export', () => {
  it("holds only what each caller's rules, masks and ORM filters show", async () => {
    const code = 'Person { name, pay, team { name } }';
    expect((await csv(user(1), code)).join(' ')).toBe('name,pay,team.name Ann,10,open Bob,,');
    expect((await csv(user(2), code)).join(' ')).toBe('name,pay,team.name Ann,,open Bob,20,');
  });

  it.each([
    'Person | pay > 5 | { name }',
    'Person sort pay desc { name, sum: running(pay) }',
    'Team { n: count(people), people { name, pay } }',
    'Person group team { team { name }, pay: sum(pay) }',
  ])('hides what `query` hides in %s', async (code) => {
    expect(await ndjson(user(1), code)).toEqual(await user(1).query(code));
  });

  it('meets instruction guards, also when its plan is cached', async () => {
    for (const userId of [1, 2])
      expect(await refusal(user(userId), 'Safe { code }')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });

  it("meets the routes' guards", async () => {
    const guarded = await app.twin({
      options: { access: true, marks, export: true, guards: [{ canActivate: () => false }] },
    });
    expect(await refusal(guarded, 'Team { name }')).toMatchObject({ statusCode: 403 });
  });
});

describe('the option `export`', () => {
  it('lets nobody in by default', async () => {
    const closed = await app.twin({ options: { access: true, marks } });
    expect(await refusal(closed, 'Team { name }')).toMatchObject({ statusCode: 403, errorCode: 'FORBIDDEN' });
    expect((await closed.get('schema')).body.result).not.toHaveProperty('export');
  });

  it('may be a function of the context, which the schema route answers too', async () => {
    expect(await refusal(app, 'Team { name }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await refusal(app, { op: 'mine' })).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect((await app.get('schema')).body.result).not.toHaveProperty('export');
    expect((await user(1).get('schema')).body.result.export).toBe(true);
  });
});

describe('an operation', () => {
  const MINE = { op: 'mine', args: { least: 1 }, format: 'csv' };

  it('is exported with its arguments and the context, also under `onlyOperations`', async () => {
    const strict = await app.twin({ options: { access: true, marks, export: true, operations, onlyOperations: true } });
    expect(await file(strict.as({ userId: 2 }), MINE)).toBe('\uFEFFname,pay\r\nBob,20\r\n');
    expect(await refusal(strict, 'Team { name }')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });

  it.each([
    ['closed', 'FORBIDDEN'],
    ['write', 'INVALID_QUERY'],
    ['two', 'INVALID_QUERY'],
    ['inCode', 'INVALID_QUERY'],
    ['unknown', 'NOT_FOUND'],
  ])('such as "%s" is refused with %s', async (op, errorCode) => {
    expect(await refusal(user(1), { op })).toMatchObject({ errorCode });
    expect(await app.sql('select * from safe')).toEqual([]);
  });
});
