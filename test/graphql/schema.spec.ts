import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { buildClientSchema, getIntrospectionQuery, graphql, type GraphQLSchema, validateSchema } from 'graphql';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../access/define.js';
import { master, startSite, TEXT } from '../runtime/site.js';
import { type Json, useApp } from '../support/index.js';
import { ANN, BOB, library } from './library.js';
import { ask, data, failure, schemaOf } from './requests.js';

const options = { graphql: true };

/** The type of each field. */
function fieldsOf(schema: GraphQLSchema, type: string): Record<string, string> {
  const fields = Object.values<Json>((schema.getType(type) as Json).getFields());
  return Object.fromEntries(fields.map(({ name, type }) => [name, String(type)]));
}

async function validSchema(caller: Parameters<typeof schemaOf>[0]): Promise<GraphQLSchema> {
  const schema = await schemaOf(caller);
  expect(validateSchema(schema)).toEqual([]);
  return schema;
}

describe("the caller's view", () => {
  const app = useApp(library());

  it('has what the caller may read, and the mutations that the rules may allow', async () => {
    const [hers, his] = [await validSchema(app.as(ANN)), await validSchema(app.as(BOB))];
    expect(fieldsOf(his, 'Author')).toMatchObject({ id: 'ID!', rowId: 'Int!', fee: 'Decimal!', books: '[Book!]!' });
    expect(fieldsOf(hers, 'Book')).toMatchObject({ genre: 'BookGenre', author: 'Author!' });
    expect(fieldsOf(hers, 'Note')).toMatchObject({ book: 'Book!' });
    expect((hers.getType('Author') as Json).getFields().name.description).toBe('As it is printed.');
    expect(Object.keys(fieldsOf(hers, 'Mutation')).filter((name) => /Author|Book/.test(name))).toEqual(
      ['create', 'update', 'delete', 'upsert'].map((verb) => `${verb}Book`),
    );
    expect(hers.getSubscriptionType()).toBeFalsy();
  });

  it('is introspected just as graphql would do it', async () => {
    const source = getIntrospectionQuery();
    const ours = await data(app.as(BOB), source);
    const theirs: Json = await graphql({ schema: buildClientSchema(ours), source });
    const byName = ({ __schema }: Json) => Object.fromEntries(__schema.types.map((type: Json) => [type.name, type]));
    expect(byName(ours)).toEqual(byName(JSON.parse(JSON.stringify(theirs.data))));
  });

  it('names nothing else, in introspection or in hints, even once another caller has used it', async () => {
    const requests: [string, object?][] = [
      [getIntrospectionQuery()],
      ['{ authorList { fe } }'],
      ['{ authorList(where: { fe: { eq: 1 } }, orderBy: { fe: ASC }) { name } }'],
      ['query ($w: AuthorWhere) { authorList(where: $w) { name } }', { w: { fe: {} } }],
    ];
    for (const request of requests) {
      expect(JSON.stringify(await ask(app.as(BOB), ...request))).toContain('fee');
      expect(JSON.stringify(await ask(app.as(ANN), ...request))).not.toMatch(/\bfee\b|AuthorSum/);
    }
    await data(app.as(BOB), '{ authorList { fee } }');
    expect(await failure(app.as(ANN), '{ authorList { fee } }')).toMatchObject({ code: 'UNKNOWN_NAME' });
  });
});

describe('a model', () => {
  it('with names that collide, or that GraphQL cannot hold, gets others', async () => {
    const Subscription: Json = table('Subscription', {
      'unit price': p.integer().fieldName('a'),
      unit_price: p.integer().fieldName('b'),
      '2nd try': p.boolean().fieldName('c'),
      rowId: p.string(),
      not: p.string().fieldName('d'),
      state: p.enum(['in-use', 'free']),
      partsAggregate: p.string(),
      parts: () => p.oneToMany(Part).mappedBy('owner'),
    });
    const Part: Json = table('SubscriptionList', { owner: () => p.manyToOne(Subscription) });
    const app = await serve([mark(Subscription, { parts: OWNED }), markDetail(Part)], { options });
    expect(fieldsOf(await validSchema(app), 'Query')).toMatchObject({
      subscriptionList: 'SubscriptionList',
      subscriptionList_: '[Subscription_!]!',
    });
    const row = {
      unit_price_: 1,
      unit_price: 2,
      _2nd_try: true,
      rowId_: 'r',
      not_: 'n',
      state: 'in-use',
      partsAggregate: 'p',
    };
    await data(app, 'mutation ($data: SubscriptionCreateInput!) { createSubscription(data: $data) { id } }', {
      data: { ...row, parts: [{}, {}] },
    });
    const query = `{ rows: subscriptionList_(where: { unit_price_: { eq: 1 } }, orderBy: { unit_price_: ASC }) {
      __typename ${Object.keys(row).join(' ')} partsAggregate_ { count }
    } }`;
    expect((await data(app, query)).rows).toEqual([
      { ...row, __typename: 'Subscription_', partsAggregate_: { count: 2 } },
    ]);
    expect(await app.query('Subscription { `unit price` }')).toEqual([{ '@id': 1, 'unit price': 1 }]);
  });

  it.each([{ discriminatorColumn: 'kind' }, { inheritance: 'tpt' }])(
    'with subclasses has interfaces: %j',
    async (how) => {
      const Zoo: Json = table('Zoo', { animals: () => p.oneToMany(Animal).mappedBy('zoo') });
      const Animal: Json = table('Animal', { name: p.string(), zoo: () => p.manyToOne(Zoo) }, how);
      const Bird = table('Bird', { wings: p.integer().nullable() }, { extends: Animal });
      const Owl = table('Owl', { hoots: p.boolean().nullable() }, { extends: Bird });
      const marks = [mark(Zoo, { animals: OWNED }), markDetail(Animal), markDetail(Bird), markDetail(Owl)];
      const app = await serve(marks, { options });
      await validSchema(app);
      const animals = `animals { ... on Bird { x: wings } name __typename ... on Owl { hoots } ... on AnimalRow { rowId } }`;
      const created = await data(
        app,
        `mutation { createZoo(data: { animals: [{ name: "ant" }] }) { id }
        b: updateZoo(rowId: 1, data: { animals: { add: [{ asBird: { name: "tit", wings: 2 } }] } }) { id }
        updateZoo(rowId: 1, data: { animals: { replace: [{ rowId: 1 }, { rowId: 2 }, { name: "olga", asOwl: { hoots: true } }] } }) { ${animals} } }`,
      );
      expect(JSON.stringify(created.updateZoo.animals)).toBe(
        JSON.stringify([
          { name: 'ant', __typename: 'AnimalRow', rowId: 1 },
          { x: 2, name: 'tit', __typename: 'BirdRow' },
          { x: null, name: 'olga', __typename: 'Owl', hoots: true },
        ]),
      );
      for (const animal of [
        '{ name: "a", asBird: { name: "b" } }',
        '{ asBird: { name: "b" }, asOwl: { name: "o" } }',
      ]) {
        for (const write of [
          `createZoo(data: { animals: [${animal}] })`,
          `updateZoo(rowId: 1, data: { animals: { replace: [${animal}] } })`,
        ])
          expect(await failure(app, `mutation { ${write} { id } }`)).toMatchObject({ code: 'INVALID_VALUE' });
      }
      const { owl } = await data(app, '{ owl(rowId: 3) { id } }');
      expect(await data(app, 'query ($id: ID!) { node(id: $id) { __typename ... on Animal { name } } }', owl)).toEqual({
        node: { __typename: 'Owl', name: 'olga' },
      });
    },
  );

  it('with composite keys, embeddables and other types keeps their JSON forms', async () => {
    const Place = table('Place', { city: p.string(), zip: p.string().nullable() }, { embeddable: true });
    const Seat: Json = table(
      'Seat',
      {
        id: p.string().primary(),
        n: p.integer().primary(),
        big: p.bigint(),
        price: p.decimal().precision(30).scale(2),
        at: p.datetime(),
        extra: p.json(),
        words: p.array(),
        place: () => p.embedded(Place),
        stops: () => p.embedded(Place).array(),
      },
      { keyed: true },
    );
    const Ticket = table('Ticket', { seat: () => p.manyToOne(Seat) });
    const app = await serve([mark(Seat), mark(Ticket, { seat: LINKED })], { options, unmarked: [Place] });
    await validSchema(app);
    const create = `mutation ($deep: JSON) {
      createSeat(data: {
        id_: "A", n: 2, big: 9007199254740993, price: 12345678.90, at: "2024-03-09T08:30:00+01:00",
        extra: { a: [1, $deep] }, words: ["x"], place: { city: "Oslo", zip: "1" }, stops: [{ city: "Bonn" }]
      }) { id }
      updateSeat(rowId: ["A", 2], data: { place: { zip: "2" } }) { id }
      createTicket(data: { seat: ["A", 2] }) { id }
    }`;
    await data(app, create, { deep: { b: null } });
    const where = '{ seat: { place: { city: { eq: "Oslo" } }, extra: { hasKey: "a" }, words: { contains: ["x"] } } }';
    const query = `{ ticketList(where: ${where}, orderBy: { seat: { place: { zip: ASC } } }) {
      seat { rowId big price at extra words place { z: zip __typename } stops { city zip } }
    } }`;
    expect((await data(app, query)).ticketList[0].seat).toEqual({
      rowId: ['A', 2],
      big: '9007199254740993',
      price: '12345678.90',
      at: '2024-03-09T07:30:00.000Z',
      extra: { a: [1, { b: null }] },
      words: ['x'],
      place: { z: '2', __typename: 'SeatPlace' },
      stops: [{ city: 'Bonn', zip: null }],
    });
  });

  it('with a mask or a rule has nullable fields, and a key that is given counts as written', async () => {
    const Team: Json = table('Team', { open: p.boolean() });
    const User = table(
      'User',
      { pay: p.integer(), role: p.string(), team: () => p.manyToOne(Team) },
      { tableName: 'person' },
    );
    const members = { team: LINKED, pay: { access: { read: 'pay < 10' } }, role: { access: { write: 'pay < 10' } } };
    const seed = "insert into team (open) values (false); insert into person (pay, role, team_id) values (50, 'a', 1)";
    const app = await serve([mark(Team, {}, { access: { read: 'open' } }), mark(User, members)], { options, seed });
    expect(fieldsOf(await validSchema(app), 'User')).toMatchObject({ pay: 'Int', team: 'Team', role: 'String!' });
    expect(await data(app, '{ userList { pay team { id } } }')).toEqual({ userList: [{ pay: null, team: null }] });
    const update = 'mutation ($data: UserUpdateInput!) { updateUser(rowId: 1, data: $data) { id } }';
    expect(await failure(app, update, { data: { role: 'a' } })).toMatchObject({ code: 'FORBIDDEN' });
  });

  it('with serializers, computed fields and ORM filters answers as the language does', async () => {
    const filters = { shown: { name: 'shown', cond: { gone: false }, default: true } };
    const properties = { name: p.string(), pin: p.string().serializer((pin) => pin.length), gone: p.boolean() };
    const Card = table('Card', { ...properties, loud: p.string().persist(false) }, { filters });
    const resolver = { resolve: (rows: Json[]) => rows.map(({ name }) => name.toUpperCase()) };
    const marks = [mark(Card, { loud: { computed: { type: 'string', needs: ['name'], resolver: 'shout' } } })];
    const seed = "insert into card (name, pin, gone) values ('a', '1234', false), ('b', '1', true)";
    const app = await serve(marks, { options, seed, providers: [{ provide: 'shout', useValue: resolver }] });
    expect(Object.keys(fieldsOf(await validSchema(app), 'CardOrderBy'))).toEqual(['rowId', 'name', 'gone']);
    const nodes = [{ pin: 4, loud: 'A' }];
    expect(await data(app, '{ cardList { pin loud } }')).toEqual({ cardList: nodes });
    expect(await data(app, '{ cardConnection { nodes { pin loud } } cardAggregate { count } }')).toEqual({
      cardConnection: { nodes },
      cardAggregate: { count: 1 },
    });
  });

  it('that is closed has a valid schema', async () => {
    const app = await serve([mark(table('Secret', {}))], { options: { ...options, access: false } });
    expect(fieldsOf(await validSchema(app), 'Query')).toEqual({ node: 'Node' });
    expect(await failure(app, 'mutation { __typename }')).toMatchObject({ code: 'INVALID_QUERY' });
  });

  it('that changes at run time gets a new schema, on other instances too', async () => {
    const site = await startSite(options);
    const [second, third] = [await site.another(options), await site.another(options)];
    const query = '{ postList { title } }';
    expect(await failure(site, query)).toMatchObject({ code: 'UNKNOWN_NAME' });
    await site.define(master('Post', { title: TEXT }));
    await data(site, 'mutation { createPost(data: { title: "hello" }) { id } }');
    expect(await data(second, query)).toEqual({ postList: [{ title: 'hello' }] });
    expect((await schemaOf(third)).getType('Post')).toBeDefined();
    second.takeSql();
    await data(second, query);
    expect(second.takeSql()).toHaveLength(1);
  });
});
