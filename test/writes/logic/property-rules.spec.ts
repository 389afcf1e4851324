import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { ann, bob, serveTracker, values } from './tracker.js';

const FORBIDDEN = { errorCode: 'FORBIDDEN' };

describe("a property's rule for one action", () => {
  it('makes a field that is set once, which a form may still send back', async () => {
    const { app } = await serveTracker({
      properties: { owner: { access: { update: false } }, code: { access: { create: false } } },
    });
    await app.run('create Ticket { owner: "cy" } upsert Ticket by @id { owner: "di" }');
    expect(await app.fails.create('Ticket { owner: "cy", code: 1 }')).toMatchObject(FORBIDDEN);
    expect(await app.fails.update('Ticket @id == 1 { owner: "bob" }')).toMatchObject(FORBIDDEN);
    expect(await app.fails.upsert('Ticket by @id { @id: 1, owner: "bob" }')).toMatchObject(FORBIDDEN);
    await app.update('Ticket @id == 1 ?form', { form: { owner: 'ann', code: 5 } });
    expect(await values(app, 'select owner from ticket order by id')).toEqual(['ann', 'ann', 'bob', 'cy', 'di']);

    const { fields } = (await app.get('schema')).body.result.all.Ticket;
    expect([fields.owner.only, fields.code.only, fields.state.only]).toEqual(['create', 'update', undefined]);
  });

  it('leaves the other action to write', async () => {
    const { app } = await serveTracker({ properties: { code: { access: { write: 'owner == $user', create: true } } } });
    await app.create('Ticket { owner: "ann", code: 1 }');
    expect(await app.as(bob).fails.update('Ticket @id == 4 { code: 2 }')).toMatchObject(FORBIDDEN);
    await app.as(ann).update('Ticket @id == 4 { code: 2 }');
  });

  it('on owned details, fixes them once their owner is made', async () => {
    const { app } = await serveTracker({
      properties: { steps: { ...OWNED, access: { update: false } } },
      step: { access: { create: 'hours > 0' } },
    });
    await app.create('Ticket { owner: "cy", steps: [{ hours: 1 }] }');
    for (const code of [
      'create Step { @parent: 1, hours: 1 }',
      'update Step @id == 1 { hours: 1 }',
      'delete Step @id == 1',
    ])
      expect(await app.fails.run(code)).toMatchObject(FORBIDDEN);
    await app.delete('Ticket @id == 1');
    expect(await values(app, 'select ticket_id from step order by id')).toEqual([2, 3, 3, 4]);
  });

  it('on the way back to the owner, keeps a detail from moving and from nothing else', async () => {
    const Box: Json = table('Box', { toys: () => p.oneToMany(Toy).mappedBy('box') });
    const Toy: Json = table('Toy', { size: p.integer(), box: () => p.manyToOne(Box) });
    const app = await serve([mark(Box, { toys: OWNED }), markDetail(Toy, { box: { access: { update: false } } })]);
    await app.run(
      'create Box [{ toys: [{ size: 1 }] }, {}] create Toy { box: 1, size: 2 } update Toy @id == 1 { size: 3 } delete Toy @id == 2',
    );
    expect(await app.fails.update('Toy @id == 1 { box: 2 }')).toMatchObject(FORBIDDEN);
    expect(await app.query('Toy { size, box, moves: canWrite(box) }')).toEqual([
      { '@id': 1, size: 3, box: 1, moves: false },
    ]);
  });

  it('holds from the other side of a link, and adds to the rule of a base class', async () => {
    const Base = table('Base', { name: p.string().nullable() }, { abstract: true });
    const Team: Json = table('Team', { people: () => p.oneToMany(Person).mappedBy('team') });
    const Person: Json = table('Person', { team: () => p.manyToOne(Team).nullable() }, { extends: Base });
    const app = await serve([
      markPart(Base, { name: { access: { write: '$isAdmin' } } }),
      mark(Team, { people: LINKED }),
      mark(Person, { team: { ...LINKED, access: { update: false } }, name: { access: { create: true } } }),
    ]);
    await app.run('create Team [{}, {}] create Person { team: 1 }');
    expect(await app.fails.update('Team @id == 2 { people: @add 1 }')).toMatchObject(FORBIDDEN);
    expect(await app.fails.create('Person { name: "x" }')).toMatchObject(FORBIDDEN);
    await app.as({ isAdmin: true }).create('Person { name: "x" }');
    expect(await values(app, 'select team_id from person order by id')).toEqual([1, null]);
  });
});

describe('canWrite()', () => {
  it('is true where such an update is let through', async () => {
    const { app } = await serveTracker({
      ticket: { access: { read: true, update: 'owner == $user' }, writable: ['state', 'code', 'steps'] },
      properties: { code: { access: { read: false, write: 'state == "open"' } } },
    });
    const patches = { owner: '"ann"', state: 'state', code: '1', version: '1', labels: '[]' };
    for (const [name, value] of Object.entries(patches)) {
      for (const row of await app.as(ann).query(`Ticket { may: canWrite(${name}) }`)) {
        const { status } = await app
          .as(ann)
          .post('update', { code: `Ticket @id == ${row['@id']} { ${name}: ${value} }` });
        expect([name, row]).toEqual([name, { ...row, may: status === 200 }]);
      }
    }
    expect(await app.as(ann).query('Ticket | canWrite(code) | { steps { may: canWrite(hours) } }')).toEqual([
      { '@id': 1, steps: [{ '@id': 1, may: true }] },
    ]);
  });

  it.each([
    ['canWrite(nothing)', 'UNKNOWN_NAME'],
    ['canWrite(steps.hours)', 'INVALID_QUERY'],
    ['canWrite("state")', 'INVALID_QUERY'],
  ])('refuses %s', async (call, errorCode) => {
    const { app } = await serveTracker();
    expect(await app.fails.query(`Ticket { x: ${call} }`)).toMatchObject({ errorCode });
  });
});

it('the schema says what the caller may do with each entity', async () => {
  const access = {
    read: true,
    create: '$isAdmin',
    update: 'owner == $user',
    delete: ({ isAdmin }: Json) => isAdmin === true,
  };
  const { app } = await serveTracker({ ticket: { access } });
  const may = async (context: object) => {
    const { all } = (await app.as(context).get('schema')).body.result;
    return [all.Ticket.may, all.Step.may.delete, all.Label.may.delete];
  };
  expect(await may({})).toEqual([{ create: false, update: false, delete: false }, false, true]);
  expect(await may(ann)).toEqual([{ create: false, update: 'some', delete: false }, 'some', true]);
  expect(await may({ isAdmin: true })).toEqual([{ create: true, update: false, delete: true }, false, true]);
});
