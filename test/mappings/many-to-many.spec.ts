import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, Text } from './shorthand.js';

@Master()
@Entity()
class Cook {
  @Id() id!: number;
  @Text() name!: string;
  @Linked() @ManyToMany(() => Cook, 'pupils', { owner: true }) mentors = new Collection<Cook>(this);
  @Linked() @ManyToMany(() => Cook, 'mentors') pupils = new Collection<Cook>(this);
  @Linked() @ManyToMany({ entity: () => Dish, fixedOrder: true }) menu = new Collection<Dish>(this);
  @Linked() @ManyToMany({ entity: () => Dish, pivotEntity: () => Skill }) knows = new Collection<Dish>(this);
  @Linked() @ManyToMany(() => Oven) ovens = new Collection<Oven>(this);
}

@Master()
@Entity()
class Dish {
  @Id() id!: number;
  @Text() name!: string;
  @Linked() @ManyToMany(() => Cook, 'knows') cooks = new Collection<Cook>(this);
}

@Master()
@Entity()
class Skill {
  @Linked() @ManyToOne(() => Cook, { primary: true }) cook!: Rel<Cook>;
  @Linked() @ManyToOne(() => Dish, { primary: true }) dish!: Rel<Dish>;
  @Property({ type: 'integer', default: 1 }) stars!: number;
}

@Master()
@Entity()
class Oven {
  @PrimaryKey({ type: 'string' }) room!: string;
  @PrimaryKey({ type: 'integer' }) slot!: number;
  @Linked() @ManyToMany(() => Cook, 'ovens') users = new Collection<Cook>(this);
}

const app = useApp({
  entities: [Cook, Dish, Skill, Oven],
  options: { access: true },
  seed: async (em) => {
    const [soup, pie, tart] = ['soup', 'pie', 'tart'].map((name) => em.create(Dish, { name })) as [Dish, Dish, Dish];
    const ovens = [1, 2].map((slot) => em.create(Oven, { room: 'back', slot }));
    const first = em.create(Cook, { name: 'first', menu: [tart, soup, pie], knows: [pie], ovens });
    em.create(Cook, { name: 'second', mentors: [first], knows: [soup, pie] });
  },
});

const LINKS = { mentors: ['name'], pupils: ['name'], menu: ['name'], knows: ['name'], ovens: [] };

describe('many-to-many', () => {
  it('reads self-referring, ordered, custom-pivot and composite links as the ORM does', async () => {
    const [first] = await expectAsOrm(app, Cook, [LINKS]);
    expect(first.menu.map((dish: Dish) => dish.name)).toEqual(['tart', 'soup', 'pie']);
    await expectAsOrm(app, Dish, [{ cooks: [{ menu: ['name'], mentors: [] }] }]);
    await expectAsOrm(app, Oven, [{ users: ['name'] }]);
    await expectAsOrm(app, Skill, ['stars', { cook: ['name'], dish: ['name'] }]);
  });

  it('writes each kind from either side', async () => {
    await app.run(`
      create Cook { name: "third", pupils: [1], menu: [2, 1], knows: [3], ovens: [["back", 2]] }
      update Dish @id == 1 { cooks: @add [3] @del [2] }
      update Oven @id == ["back", 1] { users: [3] }
      update Skill @id == [3, 3] { stars: 4 }`);
    await expectAsOrm(app, Cook, [LINKS]);
    expect(await app.query('Cook @id == 3 { pupils, mentors, menu, knows, ovens }')).toEqual({
      '@id': 3,
      pupils: [1],
      mentors: [],
      menu: [2, 1],
      knows: [1, 3],
      ovens: [
        ['back', 1],
        ['back', 2],
      ],
    });
  });

  it('keeps the order of a replaced ordered list, and the payload of a link that stays', async () => {
    const code = 'Cook @id == 3 { menu: [3, 1, 2], knows: [3, 2] } returning { menu, knows }';
    expect(await app.update(code)).toEqual({ '@id': 3, menu: [3, 1, 2], knows: [2, 3] });
    expect(await app.query('Skill @id == [3, 3] { stars }')).toEqual({ '@id': [3, 3], stars: 4 });
  });
});
