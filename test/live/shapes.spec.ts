import { expect, it } from '@jest/globals';
import { p, Type } from '@mikro-orm/core';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from '../access/define.js';
import { type Json, onlyOn, trustedScript } from '../support/index.js';
import { follow } from './history.js';

/** A script, or what the app does on a manager that is then flushed. */
type Write = string | ((em: Json) => unknown);

/** After each write, every live query must come to the ordinary answer. */
async function expectFollowed(marks: Json[], seed: string, codes: string[], writes: Write[]): Promise<void> {
  const app = await serve(marks, { seed: trustedScript(seed), options: { live: { pollMs: 0 } } });
  for (const code of codes) await app.query(code);
  const history = await follow(
    app,
    codes.map((code) => ({ code })),
  );
  for (const write of writes) {
    const em = app.em();
    await (typeof write === 'string' ? app.run(write) : write(em));
    await em.flush();
    await history.record();
    await history.expectCurrent(String(write));
  }
  expect(history.updates).toBeGreaterThanOrEqual(writes.length);
}

it.each([{ inheritance: 'tpt' }, { discriminatorColumn: 'type' }])('inheritance with %j', async (options) => {
  const Owner: Json = table('Owner', { name: p.string(), pets: () => p.oneToMany(Pet).mappedBy('owner') });
  const Pet: Json = table('Pet', { name: p.string(), owner: () => p.manyToOne(Owner).nullable() }, options);
  const Dog: Json = table('Dog', { walker: () => p.manyToOne(Owner).nullable() }, { extends: Pet });
  await expectFollowed(
    [mark(Owner, { pets: LINKED }), mark(Pet, { owner: LINKED }), markPart(Dog, { walker: LINKED })],
    'create Owner [{ name: "a" }, { name: "b" }] create Dog { name: "d", owner: 1, walker: 1 }',
    [
      'Owner @id == 2 { n: count(pets) }',
      'Pet | owner == 1 | { name }',
      'Pet | name == "e" | {}',
      'Dog | walker == 2 | { name }',
    ],
    [
      'update Dog @id == 1 { owner: 2 }',
      'update Pet @id == 1 { name: "e" }',
      'update Dog @id == 1 { walker: 2 }',
      async (em) => ((await em.findOne(Dog, 1)).owner = em.getReference(Owner, 1)),
      'create Dog { name: "e", owner: 2 }',
      'delete Pet @id == 1',
    ],
  );
});

it('one-to-one, self-references, ordered links and positions', async () => {
  const Member: Json = table('Member', {
    name: p.string(),
    profile: () => p.oneToOne(Profile).owner().inversedBy('member').nullable().deleteRule('set null'),
    boss: () => p.manyToOne(Member).nullable().deleteRule('set null'),
    staff: () => p.oneToMany(Member).mappedBy('boss'),
    friends: () => p.manyToMany(Member).inversedBy('fans').fixedOrder(),
    fans: () => p.manyToMany(Member).mappedBy('friends'),
    lanes: () => p.oneToMany(Lane).mappedBy('member').orphanRemoval(),
  });
  const Profile: Json = table('Profile', { bio: p.string(), member: () => p.oneToOne(Member).mappedBy('profile') });
  const Lane: Json = table(
    'Lane',
    { pos: p.integer(), member: () => p.manyToOne(Member) },
    { uniques: [{ properties: ['member', 'pos'] }] },
  );
  const items = [
    'profile { bio }',
    'staff { name }',
    'friends { name }',
    'fans { name }',
    'lanes { pos }',
    'n: count(deep(staff))',
  ];
  const links = { profile: LINKED, boss: LINKED, staff: LINKED, friends: LINKED, fans: LINKED };
  await expectFollowed(
    [mark(Member, { ...links, lanes: OWNED }), mark(Profile, { member: LINKED }), markDetail(Lane)],
    `create Profile [{ bio: "p" }, { bio: "q" }] create Member { name: "a", profile: 1, lanes: [{ pos: 1 }, { pos: 2 }] }
     create Member { name: "b", boss: 1 } create Member { name: "c", boss: 2, friends: [1, 2] }`,
    [1, 3].flatMap((id) => [
      ...items.map((item) => `Member @id == ${id} { ${item} }`),
      `Profile | member == ${id} | { bio }`,
    ]),
    [
      'update Profile @id == 2 { member: 3 }',
      'update Member @id == 1 { staff: [3] }',
      'update Member @id == 3 { friends: [2, 1] }',
      'update Member @id == 1 { fans: [2] }',
      'update Lane | true | { pos: 3 - pos }',
      async (em) => (await em.findOne(Member, 3, { populate: ['fans'] })).fans.add(em.getReference(Member, 1)),
      async (em) => (await em.findOne(Member, 1)).staff.removeAll(),
      async (em) => (await em.findOne(Member, 1, { populate: ['lanes'] })).lanes.remove(em.getReference(Lane, 2)),
      'delete Profile @id == 1',
      'delete Member @id == 1',
    ],
  );
});

class Prefixed extends Type<string, number> {
  override convertToDatabaseValue = (value: Json) => (String(value).startsWith('k_') ? Number(value.slice(2)) : value);
  override convertToJSValue = (value: Json) => (value == null || String(value).startsWith('k_') ? value : `k_${value}`);
  override getColumnType = () => 'int';
  override compareAs = () => 'string';
}

it.each<[string, () => Json, (n: number) => string]>([
  ['UUIDs', () => ({ id: p.uuid().primary() }), (n) => `"0000000${n}-0000-4000-8000-00000000000a"`],
  ['bigints', () => ({ id: p.bigint().primary().autoincrement(false) }), (n) => `"900719925474${n}"`],
  ['texts', () => ({ id: p.string().primary() }), (n) => `"Key-${n}"`],
  ['pairs', () => ({ a: p.integer().primary(), b: p.string().primary() }), (n) => `[${n}, "x"]`],
  ['of a custom type', () => ({ id: p.type(Prefixed).primary().autoincrement(false) }), (n) => `"k_${n}"`],
])('keys that are %s', async (_, key, id) => {
  const Box: Json = table(
    'Box',
    { ...key(), code: p.string(), items: () => p.oneToMany(Item).mappedBy('box'), tags: () => p.manyToMany(Tag) },
    { keyed: true },
  );
  const Item: Json = table('Item', { n: p.integer(), box: () => p.manyToOne(Box).nullable().deleteRule('cascade') });
  const Tag: Json = table('Tag', { n: p.integer() });
  await expectFollowed(
    [mark(Box, { items: LINKED, tags: LINKED }), mark(Item, { box: LINKED }), mark(Tag)],
    `create Tag { n: 1 } create Box [{ @id: ${id(1)}, code: "a" }, { @id: ${id(2)}, code: "b" }] create Item { n: 1, box: ${id(1)} }`,
    [
      `Box @id == ${id(1)} { items { n } }`,
      `Box @id == ${id(2)} { tags { n } }`,
      `Item | box == ${id(2)} | { n }`,
      'Item @id == 1 { box { code } }',
    ],
    [
      'update Item @id == 1 { n: 2 }',
      `update Item @id == 1 { box: ${id(2)} }`,
      `update Box @id == ${id(2)} { tags: [1] }`,
      'update Tag @id == 1 { n: 5 }',
      async (em) => ((await em.findOne(Item, 1)).n = 7),
      async (em) => ((await em.findOne(Box, { code: 'b' })).code = 'c'),
      async (em) => em.remove(await em.findOne(Box, { code: 'c' })),
    ],
  );
});

it('a polymorphic relation', async () => {
  const Post: Json = table('Post', { title: p.string(), stars: () => p.oneToMany(Star).mappedBy('target') });
  const Photo: Json = table('Photo', { title: p.string(), stars: () => p.oneToMany(Star).mappedBy('target') });
  const Star: Json = table('Star', { n: p.integer(), target: () => p.manyToOne([Post, Photo] as Json) });
  await expectFollowed(
    [mark(Post, { stars: LINKED }), mark(Photo, { stars: LINKED }), mark(Star)],
    'create Post { title: "a" } create Photo { title: "b" }',
    ['Post @id == 1 { stars { n } }', 'Photo @id == 1 { stars { n } }'],
    [
      (em) => em.create(Star, { n: 1, target: em.getReference(Post, 1) }),
      'update Star @id == 1 { n: 2 }',
      async (em) => ((await em.findOne(Star, 1)).target = em.getReference(Photo, 1)),
    ],
  );
});

it('masks, can(), and what a hook writes', async () => {
  const Team: Json = table('Team', { shows: p.boolean(), edits: p.boolean() });
  const hooks = { beforeUpdate: [({ entity }: Json) => void (entity.twice = entity.n * 2)] };
  const Doc: Json = table(
    'Doc',
    { n: p.integer(), twice: p.integer().nullable(), team: () => p.manyToOne(Team) },
    { hooks },
  );
  await expectFollowed(
    [
      mark(Team),
      mark(
        Doc,
        { team: LINKED, n: { access: { read: 'team.shows' } } },
        { access: { read: true, update: 'team.edits' } },
      ),
    ],
    'create Team { shows: false, edits: false } create Doc { n: 1, team: 1 }',
    ['Doc | n == 1 | {}', 'Doc @id == 1 { may: can(update) }', 'Doc | twice == 4 | {}'],
    ['update Team @id == 1 { shows: true }', 'update Team @id == 1 { edits: true }', 'update Doc @id == 1 { n: 2 }'],
  );
});

onlyOn(['postgresql', 'sqlite'], 'InnoDB has no such rule').it(
  'a foreign key that falls back to its default',
  async () => {
    const Folder: Json = table('Folder', { name: p.string(), docs: () => p.oneToMany(Doc).mappedBy('folder') });
    const Doc: Json = table('Doc', { folder: () => p.manyToOne(Folder).default(1).deleteRule('set default') });
    await expectFollowed(
      [mark(Folder, { docs: LINKED }), mark(Doc, { folder: LINKED })],
      'create Folder [{ name: "a" }, { name: "b" }] create Doc { folder: 2 }',
      ['Folder @id == 1 { docs {} }'],
      ['delete Folder @id == 2'],
    );
  },
);
