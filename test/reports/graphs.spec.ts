import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import fc from 'fast-check';
import { LINKED, mark, markPart, modelSetup, serve, table } from '../access/define.js';
import { seeded, useApp, type Json, type TestApp } from '../support/index.js';
import { rolled, type Dice } from '../world/dice.js';
import { ids } from '../world/rows.js';

/* Stops have a composite key that clients give, and each kind of relation to themselves. */

const Stop: Json = table(
  'Stop',
  {
    line: p.string().length(4).primary(),
    no: p.integer().primary(),
    open: p.boolean(),
    closed: p.boolean(),
    secret: p.boolean(),
    hub: () => p.manyToOne(Stop).nullable().createForeignKeyConstraint(false),
    spokes: () => p.oneToMany(Stop).mappedBy('hub'),
    next: () =>
      p
        .manyToMany(Stop)
        .owner()
        .inversedBy('back')
        .pivotTable('hop')
        .joinColumns('a_line', 'a_no')
        .inverseJoinColumns('b_line', 'b_no'),
    back: () => p.manyToMany(Stop).mappedBy('next'),
  },
  { keyed: true, filters: { running: { cond: { closed: false }, default: true } } },
);

const UNLESS_SECRET = { ...LINKED, access: { read: 'not secret' } };
const marks = [
  mark(Stop, { hub: UNLESS_SECRET, spokes: LINKED, next: UNLESS_SECRET, back: LINKED }, { access: { read: 'open' } }),
];

interface Node {
  no: number;
  hub?: number;
  next?: number[];
  open?: boolean;
  closed?: boolean;
  secret?: boolean;
}

async function load(app: TestApp, nodes: readonly Node[]): Promise<void> {
  const stops = nodes.map(
    ({ no, hub, open = true, closed = false, secret = false }) =>
      `('a', ${no}, ${open}, ${closed}, ${secret}, ${hub ? `'a', ${hub}` : 'null, null'})`,
  );
  const hops = nodes.flatMap(({ no, next = [] }) => next.map((to) => `('a', ${no}, 'a', ${to})`));
  await app.sql(
    `delete from hop; delete from stop; insert into stop (line, no, open, closed, secret, hub_line, hub_no) values ${stops}`,
  );
  if (hops.length > 0) await app.sql(`insert into hop (a_line, a_no, b_line, b_no) values ${hops}`);
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

function randomGraph(dice: Dice): Node[] {
  const all = upTo(9);
  const rarely = () => dice.oneIn(9);
  return all.map((no) => ({
    no,
    hub: dice.pick(all),
    next: all.filter(() => dice.oneIn(5)),
    open: !rarely(),
    closed: rarely(),
    secret: rarely(),
  }));
}

/** The depth of each row that the caller reaches, by its number. */
function walked(nodes: readonly Node[], start: Node, path: readonly string[], most = Infinity): Record<number, number> {
  const links: Record<string, (a: Node, b: Node) => boolean> = {
    hub: (a, b) => a.hub === b.no && !a.secret,
    next: (a, b) => a.next!.includes(b.no) && !a.secret,
    spokes: (a, b) => links.hub!(b, a),
    back: (a, b) => links.next!(b, a),
  };
  const step = (from: Node[], name: string) =>
    nodes.filter((b) => b.open && !b.closed && from.some((a) => links[name]!(a, b)));
  const depths: Record<number, number> = {};
  let level = path.slice(0, -1).reduce(step, [start]);
  for (let depth = 1; depth <= most && level.length > 0; depth++) {
    level = step(level, path.at(-1)!).filter(({ no }) => !depths[no]);
    for (const { no } of level) depths[no] = depth;
  }
  return depths;
}

describe('graphs', () => {
  const app = useApp(modelSetup(marks));
  const first = async (items: string, target = app) => target.query(`Stop @id == ["a", 1] { ${items} }`);

  it('are walked as a search in memory walks them, under rules, masks and ORM filters', () => {
    const paths = ['hub', 'spokes', 'next', 'back', 'next.hub', 'back.spokes', 'hub.next'];
    const property = fc.asyncProperty(rolled(randomGraph), async (nodes) => {
      await load(app, nodes);
      for (const path of paths) {
        const items = `all: deep(${path}) { no, @depth }, n: count(deep(${path})), near: count(deep(${path}, 2))`;
        const found = (await app.query(`Stop { ${items} }`)).map(({ all, n, near }: Json) => [
          Object.fromEntries(all.map((row: Json) => [row.no, row['@depth']])),
          n,
          near,
        ]);
        const expected = nodes
          .filter(({ open, closed }) => open && !closed)
          .map((node) => [Infinity, Infinity, 2].map((most) => walked(nodes, node, path.split('.'), most)))
          .map(([all, n, near]) => [all, Object.keys(n!).length, Object.keys(near!).length]);
        const above = await app.query(`Stop | some(deep(${path}), no < 3) | {}`);
        const leading = nodes.filter(
          (node) =>
            node.open && !node.closed && Object.keys(walked(nodes, node, path.split('.'))).some((no) => Number(no) < 3),
        );
        expect({ path, above: ids(above) }).toEqual({ path, above: leading.map(({ no }) => ['a', no]) });
        expect({ path, found }).toEqual({ path, found: expected });
      }
    });
    return fc.assert(property, { ...seeded(12), endOnFailure: true });
  });

  it('cost no walk for each of the ways to a row', async () => {
    const rung = (no: number) => Math.ceil(no / 2);
    await load(
      app,
      upTo(120).map((no) => ({ no, next: upTo(120).filter((to) => rung(to) === (rung(no) % 60) + 1) })),
    );
    expect(await first('n: count(deep(next)), far: max(deep(next).@depth)')).toMatchObject({ n: 120, far: 60 });
  });

  it('cost few levels where every row is near every other', async () => {
    await load(
      app,
      upTo(1000).map((no) => ({ no, next: [...new Set([1, 2, 7].map((by) => ((no * by) % 1000) + 1))] })),
    );
    const nodes = await first('n: count(deep(next)), far: max(deep(next).@depth)');
    expect(nodes.far).toBeLessThan(20);
    expect(nodes.n).toBe(1000);
  });

  it('are not cut after a thousand steps', async () => {
    await load(
      app,
      upTo(1200).map((no) => ({ no, hub: (no % 1200) + 1, next: [(no % 1200) + 1] })),
    );
    const items = ['hub', 'spokes', 'next'].map((name) => `${name}: max(deep(${name}).@depth)`).join(', ');
    expect(await first(`${items}, n: count(deep(back))`)).toMatchObject({
      hub: 1200,
      spokes: 1200,
      next: 1200,
      n: 1200,
    });
  });

  it('are refused past limits.rows steps, unless only a hidden row starts such a walk', async () => {
    const small = await app.twin({ options: { access: true, marks, limits: { rows: 5 } } });
    const chain = upTo(7).map((no) => ({ no, hub: no < 7 ? no + 1 : undefined, next: no < 7 ? [no + 1] : [] }));
    await load(app, chain);
    for (const items of [
      'n: count(deep(hub))',
      'n: some(deep(hub), no == 7)',
      'n: count(deep(hub, 6))',
      'n: max(deep(next).@depth)',
      'n: count(deep(next))',
    ]) {
      const { body } = await small.post('query', { code: `Stop @id == ["a", 1] { ${items} }` });
      expect([items, body.errorCode]).toEqual([items, 'LIMIT_EXCEEDED']);
    }
    expect((await small.fails.query('Stop | no == 7 | { n: count(deep(spokes)) }')).message).toContain('limits.rows');
    expect(await first('n: count(deep(hub, 5))', small)).toMatchObject({ n: 5 });

    await load(app, chain.with(0, { ...chain[0]!, open: false }));
    expect(ids(await small.query('Stop | count(deep(hub)) > 4 | {}'))).toEqual([['a', 2]]);
    expect(await small.query('Stop group deep(hub).no limit 1 { n: count() }')).toEqual([{ n: 1 }]);
  });
});

describe('in rules and invariants', () => {
  const Dir: Json = table('Dir', {
    keeper: p.integer().nullable(),
    up: () => p.manyToOne(Dir).nullable(),
    subs: () => p.oneToMany(Dir).mappedBy('up'),
  });
  const kept = 'keeper == $me or some(deep(up), keeper == $me)';
  const access = { read: kept, write: kept, change: 'not changed(up) or none(deep(@old.up), keeper == 9)' };
  const invariants = [{ condition: 'not (@id in deep(up))', message: 'is inside itself' }];
  const seed =
    'insert into dir (id, keeper, up_id) values (11, 1, null), (12, 2, 11), (13, null, 12), (14, null, 13), (15, 9, 11), (16, null, 15)';
  const app = useApp(
    modelSetup([mark(Dir, { up: LINKED, subs: LINKED }, { access, invariants })], { seed, resetEach: true }),
  );

  it('a rule sees the rows above, and a walk of the caller stops where it ends', async () => {
    expect(await app.as({ me: 2 }).query('Dir { above: deep(up), below: count(deep(subs)) }')).toEqual([
      { '@id': 12, above: [], below: 2 },
      { '@id': 13, above: [12], below: 1 },
      { '@id': 14, above: [12, 13], below: 0 },
    ]);
    expect(await app.query('Dir {}')).toEqual([]);
  });

  it('a write is judged by them, before and after', async () => {
    const [boss, guest] = [app.as({ me: 1 }), app.as({ me: 2 })];
    await guest.create('Dir { up: 14 }');
    await guest.update('Dir | some(deep(up), @id == 13) | { up: 12 }');
    expect((await guest.fails.update('Dir @id == 14 { up: null }')).errorCode).toBe('FORBIDDEN');
    expect((await boss.fails.update('Dir @id == 16 { up: 11 }')).errorCode).toBe('FORBIDDEN');
    expect((await boss.fails.update('Dir @id == 11 { up: 14 }')).message).toContain('is inside itself');
    expect(await boss.query('Dir @id == 12 { n: count(deep(subs, 1)) }')).toMatchObject({ n: 3 });
  });
});

it.each([{ discriminatorColumn: 'kind' }, { inheritance: 'tpt' }])(
  'a step of a subclass goes on from its rows, with %j',
  async (mapping) => {
    const Part: Json = table(
      'Part',
      { name: p.string(), box: () => p.manyToOne(Box).nullable() },
      { abstract: true, ...mapping },
    );
    const Box: Json = table('Box', { parts: () => p.oneToMany(Part).mappedBy('box') }, { extends: Part });
    const Bolt = table('Bolt', { size: p.integer().nullable() }, { extends: Part });
    const app = await serve([mark(Part, { box: LINKED }), markPart(Box, { parts: LINKED }), markPart(Bolt)]);
    await app.run(
      'a = create Box { name: "a" } b = create Box { name: "b", box: ?a } create Bolt { name: "c", size: 4, box: ?b }',
    );
    expect(
      await app.query('Box limit 1 { all: deep(parts) sort @depth { name, ... on Bolt { size } } }'),
    ).toMatchObject([{ all: [{ name: 'b' }, { name: 'c', size: 4 }] }]);
    expect(await app.query('Bolt { boxes: deep(box).name }')).toMatchObject([{ boxes: ['a', 'b'] }]);
  },
);
