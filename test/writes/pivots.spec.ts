import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, Detail, Linked, Master, Owned } from 'fatcoach';
import { useApp } from '../support/index.js';
import { codeOf, column, count, rows } from './results.js';

@Master()
@Entity()
class Choir {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'integer', version: true }) version!: number;
  @Property({ type: 'string', default: '' }) town!: string;
  @Owned() @OneToMany(() => Seat, 'choir') seats = new Collection<Seat>(this);
  @Linked() @ManyToMany({ entity: () => Singer, pivotEntity: () => Seat }) singers = new Collection<Singer>(this);
  @Linked() @ManyToMany({ entity: () => Singer, pivotEntity: () => Pledge }) patrons = new Collection<Singer>(this);
}

@Master()
@Entity()
class Singer {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @ManyToMany(() => Choir, 'singers') choirs = new Collection<Choir>(this);
}

/** A pivot that is a detail of the owning side. */
@Detail()
@Entity()
class Seat {
  @ManyToOne(() => Choir, { primary: true }) choir!: Rel<Choir>;
  @Linked() @ManyToOne(() => Singer, { primary: true, deleteRule: 'no action' }) singer!: Rel<Singer>;
  @Property({ type: 'string' }) voice: string = 'alto';
}

/** A pivot with rules of its own. */
@Master()
@Access({ read: true, create: 'patron == $me', delete: 'patron == $me' })
@Entity()
class Pledge {
  @Linked() @ManyToOne(() => Choir, { primary: true }) choir!: Rel<Choir>;
  @Linked() @ManyToOne(() => Singer, { primary: true, deleteRule: 'cascade' }) patron!: Rel<Singer>;
}

const app = useApp({
  entities: [Choir, Singer, Seat, Pledge],
  options: { access: true },
  seed: `insert into choir (version) values (1);
   insert into singer values (default), (default), (default);
   insert into seat (choir_id, singer_id, voice) values (1, 1, 'bass');
   insert into pledge (choir_id, patron_id) values (1, 3);`,
  resetEach: true,
});

describe('a pivot that is a detail', () => {
  it('is written through the link from either side, as part of its island', async () => {
    await app.run(
      'update Singer @id == 2 { choirs: @add 1 } update Choir @id == 1 { singers: [1, 3] } create Choir { singers: [2] }',
    );
    expect(await rows(app, 'select choir_id, singer_id, voice from seat order by 1, 2')).toEqual([
      [1, 1, 'bass'],
      [1, 3, 'alto'],
      [2, 2, 'alto'],
    ]);
    expect(await column(app, 'select version from choir order by id')).toEqual([3, 1]);
  });
});

describe('a pivot with rules', () => {
  it.each(['@add 2', '@del 3', '[1]'])('refuses %s for another', async (value) => {
    expect(await codeOf(app.as({ me: 1 }).fails.update(`Choir @id == 1 { patrons: ${value} }`))).toBe('FORBIDDEN');
    expect(await column(app, 'select patron_id from pledge')).toEqual([3]);
  });

  it('lets callers change their own link', async () => {
    await app.as({ me: 1 }).update('Choir @id == 1 { patrons: [1, 3] }');
    await app.as({ me: 3 }).update('Choir @id == 1 { patrons: @del 3 }');
    expect(await column(app, 'select patron_id from pledge')).toEqual([1]);
  });

  it('goes with the island that owns the link, and needs its rule to go with the other', async () => {
    const refusal = await app.fails.delete('Singer @id == 3');
    expect([refusal.errorCode, refusal.message.includes('Pledge')]).toEqual(['FORBIDDEN', false]);
    await app.delete('Choir @id == 1');
    expect([await count(app, 'pledge'), await count(app, 'seat')]).toEqual([0, 0]);
  });
});
