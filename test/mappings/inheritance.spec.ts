import { describe, expect, it } from '@jest/globals';
import { Collection, type EntityOptions, type Rel } from '@mikro-orm/core';
import { Entity, Formula, ManyToMany, ManyToOne, OneToMany, Property } from '@mikro-orm/decorators/legacy';
import { Access, Detail, Linked, Master, Owned, rule } from 'fatcoach';
import { useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe, Text } from './shorthand.js';

function fleet(inheritance: EntityOptions<unknown>) {
  @Master()
  @Entity()
  class Garage {
    @Id() id!: number;
    @Linked() @OneToMany(() => Vehicle, 'garage') vehicles = new Collection<Vehicle>(this);
    @Linked() @ManyToOne(() => Truck, { nullable: true }) tow?: object;
    @Linked() @ManyToMany(() => Truck) rented = new Collection<Truck>(this);
  }

  @Master()
  @Entity(inheritance as never)
  abstract class Vehicle {
    @Id() id!: number;
    @Text({ unique: true }) plate!: string;
    @Property({ type: 'integer', version: true }) version!: number;
    @Linked() @ManyToOne(() => Garage, { nullable: true }) garage?: Rel<Garage>;
  }

  @Entity()
  class Bike extends Vehicle {
    @Property({ type: 'integer' }) gears!: number;
  }

  @Entity()
  class Truck extends Vehicle {
    @Property({ type: 'integer' }) tons!: number;
    @Formula((columns) => `concat(${columns.plate}, ${columns.tons})`, { type: 'string', lazy: true }) label!: string;
    @Owned() @OneToMany(() => Crate, 'truck') crates = new Collection<Crate>(this);
  }

  @Entity()
  class Tanker extends Truck {
    @Maybe('string') liquid?: string;
  }

  @Detail()
  @Entity()
  class Crate {
    @Id() id!: number;
    @ManyToOne(() => Truck) truck!: Rel<Truck>;
  }

  return { Garage, Vehicle, Bike, Truck, Tanker, Crate };
}

describe.each([
  ['single-table', { discriminatorColumn: 'kind', abstract: true }],
  ['table-per-type', { inheritance: 'tpt' }],
] as const)('%s inheritance', (_, inheritance) => {
  const entities = fleet(inheritance);
  const { Garage, Vehicle, Bike, Truck, Tanker } = entities;
  const app = useApp({
    entities: Object.values(entities),
    options: { access: true },
    seed: async (em) => {
      const garage = em.create(Garage, {});
      for (const [type, data] of [
        [Bike, { plate: 'B', gears: 21 }],
        [Truck, { plate: 'T', tons: 7 }],
        [Tanker, { plate: 'K', tons: 30, liquid: 'milk' }],
      ] as const) {
        await em.persist(em.create(type as never, { ...data, garage } as never)).flush();
      }
      em.create(entities.Crate, { truck: 2 });
      em.assign(garage, { tow: 2, rented: [2] } as never);
    },
  });

  it('reads as the ORM does, by each name, at the root and nested', async () => {
    await expectAsOrm(app, Vehicle, ['@type', 'plate', { garage: [] }]);
    await expectAsOrm(app, Truck, ['plate', 'tons', { crates: [], garage: [] }]);
    await expectAsOrm(app, Tanker, ['plate', 'tons', 'liquid']);
    await expectAsOrm(app, Garage, [
      { vehicles: ['@type', 'plate'], tow: ['@type', 'tons'], rented: ['plate', 'tons'] },
    ]);
  });

  it('selects and filters by subclass', async () => {
    const items = '... on Bike { gears }, ... on Truck { label, crates }, ... on Tanker { liquid }';
    expect((await app.query(`Garage @id == 1 { vehicles { ${items} } }`)).vehicles).toEqual([
      { '@id': 1, gears: 21 },
      { '@id': 2, label: 'T7', crates: [1] },
      { '@id': 3, label: 'K30', crates: [], liquid: 'milk' },
    ]);
    expect(idsOf(await app.query('Vehicle | @type in ["Bike", "Tanker"] | { @id }'))).toEqual([1, 3]);
  });

  it('creates, updates and deletes rows of a subclass', async () => {
    await app.create('Tanker { plate: "N", tons: 1, liquid: "oil", garage: 1, crates: [{}] }');
    await app.update('Tanker @id == 4 { plate: "O", tons: tons + 1, liquid: "tar" }');
    await app.update('Vehicle @id == 4 { garage: null }');
    await app.upsert('Bike by plate { plate: "B", gears: 3 }');
    const [, tanker] = await expectAsOrm(app, Tanker, ['plate', 'tons', 'liquid', { garage: [], crates: [] }]);
    expect(tanker).toMatchObject({ plate: 'O', tons: 2, liquid: 'tar', garage: null });
    expect(await expectAsOrm(app, Bike, ['gears'])).toEqual([{ '@id': 1, gears: 3 }]);
    await app.delete('Vehicle @id == 4');
    expect(idsOf(await expectAsOrm(app, Vehicle, []))).toEqual([1, 2, 3]);
    expect(await app.sql('select id from crate')).toEqual([{ id: 1 }]);
  });

  it('links to a row of a subclass, and refuses one of another class', async () => {
    expect(await app.update('Garage @id == 1 { tow: 3 } returning { tow { @type } }')).toMatchObject({
      tow: { '@type': 'Tanker' },
    });
    expect(await app.fails.update('Truck @id == 1 { tons: 1 }')).toMatchObject({ errorCode: 'NOT_FOUND' });
    expect(await app.fails.update('Garage @id == 1 { tow: 1 }')).toMatchObject({ errorCode: 'NOT_FOUND' });
  });
});

describe('a base class that is not an entity', () => {
  @Master()
  @Access({ read: 'team == $team' })
  @Entity({ abstract: true })
  abstract class Teamwork {
    @Id() id!: number;
    @Text() team!: string;
    @Access({ read: false }) @Maybe('string') notes?: string;
  }

  @Access({ read: (context) => rule`stage >= ${context.stage}` })
  @Entity()
  class Sketch extends Teamwork {
    @Property({ type: 'integer' }) stage!: number;
  }

  const app = useApp({
    entities: [Teamwork, Sketch],
    options: { access: true },
    seed: (em) => {
      for (const [team, stage] of [
        ['a', 1],
        ['a', 2],
        ['b', 2],
      ] as const)
        em.create(Sketch, { team, stage });
    },
  });

  it('passes its marks down, and its rules hold beside those of the subclass', async () => {
    expect(await app.as({ team: 'a', stage: 2 }).query('Sketch { * }')).toEqual([{ '@id': 2, team: 'a', stage: 2 }]);
    expect(await app.fails.query('Teamwork { @id }')).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
  });
});
