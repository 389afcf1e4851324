import { describe, expect, it } from '@jest/globals';
import { Collection, type EntityOptions, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Access, Detail, getInstruction, Linked, Master, Owned, type Context } from 'fatcoach';
import { Id, Maybe, Text } from '../mappings/shorthand.js';
import { trustedScript, useApp } from '../support/index.js';
import { outcome } from './outcome.js';

/** Refuses the action that a header names. */
@Injectable()
class BarringGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.switchToHttp().getRequest().headers.barred !== getInstruction(context).action;
  }
}

function archive(inheritance: EntityOptions<unknown>) {
  @Master()
  @Access({ read: true, write: true })
  @Entity()
  class Binder {
    @Id() id!: number;
    @Linked() @OneToMany(() => Paper, 'binder') papers = new Collection<Paper>(this);
  }

  @Master()
  @Access({ read: true, write: true })
  @Entity()
  class Pin {
    @Id() id!: number;
    @Linked() @ManyToOne(() => Paper, { nullable: true }) paper?: object;
  }

  @Master()
  @Access({ read: 'title != "shredded"', write: true })
  @Entity(inheritance as never)
  abstract class Paper {
    @Id() id!: number;
    @Text({ unique: true }) title!: string;
    @Linked() @ManyToOne(() => Binder, { nullable: true, deleteRule: 'cascade' }) binder?: Rel<Binder>;
    @Owned() @OneToMany(() => Sheet, 'paper') sheets = new Collection<Sheet>(this);
  }

  @Entity()
  class Flyer extends Paper {}

  @Master({ guards: [BarringGuard] })
  @Access({ read: 'signer == $me', write: 'state == "open"' })
  @Entity()
  class Deed extends Paper {
    @Maybe('string') signer?: string;
    @Maybe('string') state?: string;
  }

  @Master({ guards: [BarringGuard] })
  @Access({ read: (context: Context) => context.spy === true, write: (context: Context) => context.spy === true })
  @Entity()
  class Dossier extends Paper {}

  @Detail()
  @Entity()
  class Sheet {
    @Id() id!: number;
    @ManyToOne(() => Paper) paper!: Rel<Paper>;
    @Maybe('string') words?: string;
  }

  return [Binder, Pin, Paper, Flyer, Deed, Dossier, Sheet];
}

const ROWS = `
  create Binder [{}, {}]
  create Flyer { title: "sale", binder: 1, sheets: [{}] }
  create Deed { title: "mine", signer: "ada", state: "open", binder: 1, sheets: [{}] }
  create Deed { title: "sealed", signer: "ada", state: "sealed", binder: 1, sheets: [{}] }
  create Deed { title: "theirs", signer: "bo", state: "open", binder: 1, sheets: [{}] }
  create Deed { title: "shredded", signer: "ada", state: "open" }
  create Dossier { title: "plot", binder: 2, sheets: [{}] }
  create Pin [{ paper: 2 }, { paper: 4 }, { paper: 6 }]`;

describe.each([
  ['one table', { discriminatorColumn: 'kind', abstract: true }],
  ['a table for each type', { inheritance: 'tpt' }],
])('a subclass, in %s', (_, inheritance) => {
  const app = useApp({ entities: archive(inheritance as never), seed: trustedScript(ROWS), resetEach: true });
  const ada = () => app.as({ me: 'ada' });

  it.each([
    ['query Paper {}', [1, 2, 3]],
    ['query Deed {}', [2, 3]],
    ['query Dossier {}', 'FORBIDDEN'],
    [
      'query Paper group t: @type { t, n: count() }',
      [
        { t: 'Deed', n: 2 },
        { t: 'Flyer', n: 1 },
      ],
    ],
    ['query Binder { papers }', [{ papers: [1, 2, 3] }, { papers: [] }]],
    ['query Pin { paper }', [{ paper: 2 }, { paper: null }, { paper: null }]],
    ['query Pin | paper.title == "theirs" or paper.@type == "Dossier" | {}', []],
    ['query Sheet {}', [1, 2, 3]],
    ['query Sheet { may: can(delete) }', [{ may: true }, { may: true }, { may: false }]],
    ['query Paper { may: can(update) }', [{ may: true }, { may: true }, { may: false }]],
    ['update Paper @id == 2 { title: "x" }', 2],
    ['update Paper @id == 3 { title: "x" }', 'FORBIDDEN'],
    ['update Paper @id == 4 { title: "x" }', 'NOT_FOUND'],
    ['update Paper | true | { sheets: [] }', 'FORBIDDEN'],
    ['update Paper @id == 2 { @type: "Deed", state: "sealed" }', 'FORBIDDEN'],
    ['update Sheet @id == 3 { words: "x" }', 'FORBIDDEN'],
    ['update Sheet @id == 1 { @parent: 3 }', 'FORBIDDEN'],
    ['update Sheet @id == 3 { @parent: 1 }', 'FORBIDDEN'],
    ['update Sheet @id == 1 { @parent: 4 }', 'NOT_FOUND'],
    ['update Binder @id == 2 { papers: @add 3 }', 'FORBIDDEN'],
    ['update Binder @id == 2 { papers: [] } delete Binder @id == 2', 'FORBIDDEN'],
    ['update Pin @id == 1 { paper: 6 }', 'NOT_FOUND'],
    ['create Paper { @type: "Dossier", title: "x" }', 'FORBIDDEN'],
    ['create Paper { @type: "Deed", title: "x", state: "sealed" }', 'FORBIDDEN'],
    ['create Deed { title: "x", state: "open" } returning { title }', null],
    ['upsert Paper by title { title: "sealed" }', 'FORBIDDEN'],
    ['upsert Paper by title { title: "theirs" }', 'CONFLICT'],
    ['upsert Flyer by title { title: "plot" }', 'CONFLICT'],
    ['delete Paper @id == 3', 'FORBIDDEN'],
    ['update Dossier @id == 6 {}', 'FORBIDDEN'],
  ])('meets its rules and those of its base in: %s', async (code, expected) => {
    expect(await outcome(ada(), code)).toEqual(expected);
  });

  it('is found by a global id only where its rules hold', async () => {
    const [{ g }] = await app.as({ me: 'bo' }).query('Deed { g: @gid }');
    const code = 'query @node @gid == ?g { ... on Deed { title } }';
    expect(await outcome(app.as({ me: 'bo' }), code, { g })).toEqual({ title: 'theirs' });
    expect(await outcome(ada(), code, { g })).toBeNull();
  });

  it.each([
    ['read', 'query Paper {}'],
    ['read', 'query Pin | paper.title == "x" | {}'],
    ['read', 'query Sheet { words }'],
    ['read', 'create Pin { paper: 2 }'],
    ['update', 'update Paper @id == 2 {}'],
    ['update', 'update Sheet @id == 2 { words: "x" }'],
    ['create', 'create Sheet { @parent: 2 }'],
    ['update', 'update Binder @id == 2 { papers: @add 2 }'],
    ['delete', 'update Paper @id == 2 { sheets: [] }'],
  ])('meets its guard for %s in: %s', async (barred, code) => {
    expect(await outcome(ada().withHeaders({ barred }), code)).toBe('FORBIDDEN');
  });

  it("leaves its guard out of a write of another class's row", async () => {
    expect(await outcome(ada().withHeaders({ barred: 'update' }), 'update Sheet @id == 1 { words: "x" }')).toBe(1);
  });

  it('is not named to a caller for whom it is closed', async () => {
    const answers = [
      await ada().get('schema'),
      await ada().post('query', { code: 'Dosier {}' }),
      await ada().post('delete', { code: 'Binder @id == 2' }),
      await ada().withHeaders({ barred: 'read' }).post('query', { code: 'Paper {}' }),
    ];
    expect(answers.map(({ status, text }) => [status, text.includes('Dossier')])).toEqual(
      [200, 400, 403, 403].map((status) => [status, false]),
    );
  });
});
