import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { ForbiddenException } from '@nestjs/common';
import { getInstruction } from 'fatcoach';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { cards, edited, rows, serveBoards } from './board.js';

const SEND = 'Member @id == 1 ?form';
const paths = ({ errorCode, issues = [] }: Json) => [errorCode, ...issues.map(({ path }: Json) => path)];

class Greeter {
  resolve = (members: Json[]) => members.map(({ nick }) => `Hi ${nick}`);
}

/** A member with a field of each kind that a form cannot simply write back. */
async function serveMember(guard: (instruction: Json) => unknown = () => true) {
  const Club = table('Club', { open: p.boolean() });
  const Home = table('Home', { city: p.string(), door: p.string().nullable() }, { embeddable: true });
  const Member = table('Member', {
    nick: p.string(),
    tier: p.string(),
    fee: p.decimal('string').precision(6).scale(2),
    iban: p.string().serializer((iban: string) => `…${iban.slice(-2)}`),
    pin: p.integer(),
    token: p.string().nullable(),
    salary: p.integer().nullable(),
    twice: p.integer().formula('pin * 0 + 2'),
    home: () => p.embedded(Home),
    club: () => p.manyToOne(Club).nullable(),
    version: p.integer().version(),
  });
  const properties = {
    nick: { checks: [{ check: (nick: string) => nick.length > 1 }] },
    tier: { access: { write: '$admin' } },
    fee: { access: { write: false } },
    pin: { access: { read: '$admin' } },
    token: { access: { read: '$admin', write: true } },
    salary: { access: { read: ({ admin }: Json) => admin === true, write: true } },
    club: { ...LINKED, access: { read: true, write: true } },
    greeting: { computed: { type: 'text', needs: ['nick'], resolver: Greeter } },
  };
  const canActivate = (context: Json) => guard(getInstruction(context)) !== false;
  return serve(
    [
      mark(Club, {}, { access: { read: 'open' } }),
      mark(Member, properties),
      markPart(Home, { door: { access: { read: '$admin' } } }),
    ],
    {
      options: { instructionGuards: [{ canActivate }] },
      seed: `insert into club (open) values (false);
        insert into member (nick, tier, fee, iban, pin, token, salary, home_city, home_door, club_id)
        values ('a', 'basic', 18.9, 'DE12', 7, 't', 5, 'Bern', '3a', 1)`,
    },
  );
}

const stored = async (app: Json, columns: string) => (await rows(app, `select ${columns} from member`))[0];

describe('a value that is sent back as it was read', () => {
  it('needs no rule, runs no check, and is in no instruction', async () => {
    const writes: Json[] = [];
    const app = await serveMember((instruction) => instruction.action === 'read' || writes.push(instruction));
    const { token: _, ...form } = await app.query('Member @id == 1 { *, @gid, club }');
    expect(form).toMatchObject({ iban: '…12', pin: null, club: null, home: { city: 'Bern', door: null } });

    await app.update(SEND, { form: { ...form, fee: 18.9, greeting: 'anything' } });
    expect(await stored(app, 'version')).toEqual([1]);
    await app.update(SEND, { form: { ...form, home: { ...form.home, city: 'Graz' } } });
    expect(await stored(app, 'iban, pin, home_city, home_door, club_id, version')).toEqual([
      'DE12',
      7,
      'Graz',
      '3a',
      1,
      2,
    ]);
    expect(writes.map(({ values }) => values)).toEqual([{}, { home: { city: 'Graz' } }]);
  });

  it('is a write where its key is in the text', async () => {
    const app = await serveMember();
    expect(paths(await app.fails.update('Member @id == 1 { tier: ?tier }', { tier: 'basic' }))).toEqual(['FORBIDDEN']);
    await app.update('Member @id == 1 { club: ?club, home: ?home }', { club: null, home: { door: null } });
    expect(await stored(app, 'club_id, home_door')).toEqual([null, '3a']);
  });

  it.each<[Json, string[]]>([
    [{ tier: 'Basic' }, ['FORBIDDEN']],
    [{ pin: 7 }, ['FORBIDDEN']],
    [{ twice: 3 }, ['INVALID_VALUE', 'twice']],
    [{ nick: 'b', twice: 2 }, ['INVALID_VALUE', 'nick']],
    [{ version: 2, twice: 3 }, ['CONFLICT', 'version']],
    [{ version: 1, pin: null, club: 1 }, ['NOT_FOUND', 'club']],
  ])('is told from one that differs: %j', async (form, expected) => {
    const app = await serveMember();
    expect(paths(await app.fails.update(SEND, { form }))).toEqual(expected);
  });

  it('does not hide that the row is missing', async () => {
    const app = await serveMember();
    expect(paths(await app.fails.update('Member @id == 9 ?form', { form: { version: 1, pin: null } }))).toEqual([
      'NOT_FOUND',
    ]);
  });

  it('is no fault where a filter finds no row', async () => {
    const app = await serveMember();
    expect(await app.update('Member | nick == "x" | ?form', { form: { version: 1 } })).toEqual({ count: 0 });
  });

  it('is read in parts where it is large, and is replaced where its serializer fails', async () => {
    const Page = table('Page', { body: p.text(), data: p.string().serializer((text: string) => JSON.parse(text)) });
    const app = await serve([mark(Page)], { options: { limits: { resultBytes: 1000 } } });
    await app.create('Page ?rows', { rows: Array(7).fill({ body: 'x'.repeat(400), data: '{' }) });
    await app.update('Page | true | ?form', { form: { body: '', data: '1' } });
    expect(await rows(app, 'select distinct body, data from page')).toEqual([['', '1']]);
  });

  it('may be a masked detail that is required, and is checked if any row takes it as new', async () => {
    const Bio = table('Bio', { nick: p.string() });
    const User = table('Person', { must: () => p.oneToOne(Pass), bio: () => p.oneToOne(Bio).nullable() });
    const Pass = table('Pass', {});
    const app = await serve(
      [
        mark(User, { bio: OWNED, must: { ...OWNED, access: { read: '$admin' } } }),
        markDetail(Pass),
        markDetail(Bio, { nick: { checks: [{ check: (nick: string) => nick !== 'x' }] } }),
      ],
      {
        seed: `insert into pass (id) values (1), (2); insert into bio (nick) values ('x'); insert into person (must_id, bio_id) values (1, 1), (2, null)`,
      },
    );
    const form = { must: null, bio: { nick: 'x' } };
    await app.update('Person @id == 1 ?form', { form });
    expect(paths(await app.fails.update('Person | true | ?form', { form }))).toEqual(['INVALID_VALUE', 'bio.nick']);
  });

  it('clears a write-only field, and a closed one', async () => {
    const app = await serveMember();
    await app.update(SEND, { form: { token: null, salary: null } });
    expect(await stored(app, 'token, salary')).toEqual([null, null]);
  });

  it.each([() => false, () => Promise.reject(new ForbiddenException())])(
    'is a write where a guard refuses to read it',
    async (refuse) => {
      const canActivate = (context: Json) => !getInstruction(context).fields.includes('title') || refuse();
      const app = await serveBoards({ options: { instructionGuards: [{ canActivate }] } });
      for (const title of ['one', 'guess'])
        expect((await app.post('update', { code: 'Board @id == 1 ?form', args: { form: { title } } })).status).toBe(
          403,
        );
      await app.update('Board @id == 1 ?form', { form: { lockVersion: 1 } });
    },
  );

  it('is compared with each row of a filter, and with the row that an upsert finds', async () => {
    const app = await serveBoards({ card: { properties: { title: { access: { write: 'place > 1' } } } } });
    await app.update('Card | lane == 1 | ?form', { form: { title: 'a' } });
    await app.upsert('Card by lane, place ?rows', { rows: await app.query('Card { *, lane }') });
    expect(await cards(app)).toEqual(['1.1 a', '1.2 a', '1.3 a', '2.1 d', '3.1 e']);
    expect(await rows(app, 'select lock_version from board order by id')).toEqual([[2], [1]]);
  });

  it('keeps an append-only detail, and a list of links that may not be written', async () => {
    const app = await serveBoards({ card: { marks: { access: { update: false, delete: false } } } });
    await app.update(
      ...(await edited(app, (form) => [form.labels.reverse(), form.lanes[1].cards.push({ title: 'f', place: 2 })])),
    );
    expect(await cards(app)).toEqual(['1.1 a', '1.2 b', '1.3 c', '2.1 d', '2.2 f', '3.1 e']);
    await app.update(...(await edited(app, () => undefined)));
    expect(await rows(app, 'select lock_version from board order by id')).toEqual([[2], [1]]);
  });

  it('is kept where a polymorphic embeddable changes its class', async () => {
    const Pay = table(
      'Pay',
      { kind: p.string(), holder: p.string() },
      { embeddable: true, abstract: true, discriminatorColumn: 'kind' },
    );
    const classes = ['cash', 'card'].map((kind) =>
      table(kind.toUpperCase(), {}, { embeddable: true, extends: Pay, discriminatorValue: kind }),
    );
    const app = await serve([mark(table('Sale', { pay: () => p.embedded(classes).object() }))], {
      unmarked: [Pay, ...classes],
    });
    await app.create('Sale { pay: { kind: "cash", holder: "x" } }');
    const form = { pay: { kind: 'card', holder: 'x' } };
    expect(await app.update('Sale @id == 1 ?form returning { pay }', { form })).toMatchObject(form);
  });
});
