import { expect, it } from '@jest/globals';
import { type EntityClass, serialize } from '@mikro-orm/core';
import { Entity, ManyToOne, Property } from '@mikro-orm/decorators/legacy';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, Text } from './shorthand.js';

const { describe } = onlyOn('postgresql', 'has a materialized view');

@Master()
@Entity({ view: true, expression: 'select id, upper(name) as name from cat' })
class Poster {
  @Id() id!: number;
  @Text() name!: string;
}

@Master()
@Entity({ view: { materialized: true }, expression: 'select 7 as id' })
class Snapshot {
  @Id() id!: number;
}

@Master()
@Entity()
class Cat {
  @Id() id!: number;
  @Text() name!: string;
}

@Master()
@Entity()
class Dog {
  @Id() id!: number;
  @Text() name!: string;
  @Linked() @ManyToOne(() => Poster, { nullable: true }) barksAt?: Poster;
}

@Master()
@Entity({
  expression: `select name, 'cat' as pet_kind, id as cat_id from cat union all select name, 'dog', null from dog`,
})
class Pet {
  @Text() name!: string;
  @Text() petKind!: string;
  @Linked() @ManyToOne(() => Cat, { nullable: true }) cat?: Cat;
}

@Master()
@Entity({
  expression: (em: SqlEntityManager) =>
    em
      .createQueryBuilder(Cat)
      .select('name')
      .where({ name: { $ne: 'who?' } }),
})
class CatName {
  @Text() name!: string;
}

@Master()
@Entity({ readonly: true })
class Breed {
  @Id() id!: number;
  @Property({ type: 'integer' }) weight!: number;
}

const app = useApp({
  entities: [Poster, Snapshot, Cat, Dog, Pet, CatName, Breed],
  options: { access: true },
  seed: (em) => {
    for (const name of ['Tom', 'who?']) em.create(Cat, { name });
    em.create(Dog, { name: 'Rex', barksAt: 1 });
  },
});

const inOrm = async (entity: EntityClass): Promise<unknown> =>
  serialize(await app.em().find(entity, {}, { orderBy: { name: 'asc' } }));

describe('views and virtual entities', () => {
  it('read a view as the ORM does, at the root and nested', async () => {
    await expectAsOrm(app, Poster, ['name']);
    await expectAsOrm(app, Snapshot, []);
    await expectAsOrm(app, Dog, [{ barksAt: ['name'] }]);
  });

  it('read SQL and a query builder as the ORM does, without an @id', async () => {
    expect(await app.query('Pet sort name { *, cat }')).toEqual(await inOrm(Pet));
    expect(await app.query('CatName | name != ?n | sort name { name }', { n: 'x' })).toEqual(await inOrm(CatName));
  });

  it('filter, group and count a union, and follow its links', async () => {
    expect(await app.query('Pet group petKind { petKind, n: count() }')).toEqual([
      { petKind: 'cat', n: 2 },
      { petKind: 'dog', n: 1 },
    ]);
    expect(await app.query('Pet | cat.name == "Tom" | with total { cat { name } }')).toEqual({
      items: [{ cat: { '@id': 1, name: 'Tom' } }],
      total: 1,
    });
    expect(await app.query('Dog { n: count(Pet, name != ^.name) }')).toEqual([{ '@id': 1, n: 2 }]);
  });

  it.each(['create Poster { name: "x" }', 'update Pet | true | { name: "x" }', 'delete Breed @id == 1'])(
    'refuse %s',
    async (code) => {
      expect(await app.fails.run(code)).toMatchObject({ errorCode: 'INVALID_QUERY' });
    },
  );

  it('let a link point at a view', async () => {
    expect(await app.update('Dog @id == 1 { barksAt: 2 } returning { barksAt }')).toEqual({ '@id': 1, barksAt: 2 });
  });
});
