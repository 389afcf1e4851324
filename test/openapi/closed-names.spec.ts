import { expect, it } from '@jest/globals';
import { Embeddable, Embedded, Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Master } from 'fatcoach';
import { type Json, useApp } from '../support/index.js';

const isAdmin = (context: Json): boolean => context.isAdmin === true;

@Master()
@Access({ read: true, write: true })
@Entity({ discriminatorColumn: 'kind', abstract: true })
abstract class Page {
  @PrimaryKey() id!: number;
  @Property() title!: string;
}

@Entity()
class Article extends Page {}

@Access({ read: isAdmin, write: isAdmin })
@Entity()
class Dossier extends Page {
  @Property({ nullable: true }) informant?: string;
}

@Master()
@Access({ read: isAdmin, create: true })
@Entity()
class Tip {
  @PrimaryKey() id!: number;
  @Property() text!: string;
  @Access({ write: isAdmin }) @Property({ nullable: true }) verdict?: string;
}

@Embeddable()
class Login {
  @Access({ read: false, write: true }) @Property() pin!: string;
}

@Master()
@Access({ read: true, write: true })
@Entity()
class Door {
  @PrimaryKey() id!: number;
  @Embedded(() => Login) login!: Login;
  @Access({ read: isAdmin }) @Property({ nullable: true }) masterKey?: string;
}

const app = useApp({
  entities: [Page, Article, Dossier, Tip, Login, Door],
  options: {
    openapi: true,
    mcp: { writes: true },
    operations: {
      publish: 'create Page ?page returning { @type, * }',
      tip: 'create Tip ?tip',
      fit: 'create Door { login: { pin: ?pin } }',
      rekey: 'update Door | true | { masterKey: ?key }',
    },
  },
});

async function allThatIsTold(context: object): Promise<string> {
  const list = app.as(context).post('mcp', { jsonrpc: '2.0', id: 1, method: 'tools/list' });
  const answers = [list.accept('application/json, text/event-stream'), app.as(context).get('openapi.json')];
  return (await Promise.all(answers.map((answer) => answer.expect(200)))).map(({ text }) => text).join();
}

it.each(['Dossier', 'informant', 'verdict', 'rekey'])(
  'an operation that writes does not give away %s',
  async (name) => {
    expect(await allThatIsTold({ isAdmin: true })).toContain(name);
    expect(await allThatIsTold({})).not.toContain(name);
  },
);

it('lists what writes where the caller cannot read', async () => {
  const { paths, components } = (await app.get('openapi.json')).body;
  expect(Object.keys(paths)).toEqual(['/fc/op/publish', '/fc/op/tip', '/fc/op/fit']);
  expect(components.schemas['fc.Tip.create'].required).toEqual(['text']);
  await app.op('publish', { page: { '@type': 'Article', title: 'a' } });
  await app.op('tip', { tip: { text: 'b' } });
  await app.op('fit', { pin: '1' });
  expect(await app.sql('select title, text, login_pin from page, tip, door')).toEqual([
    { title: 'a', text: 'b', login_pin: '1' },
  ]);
});
