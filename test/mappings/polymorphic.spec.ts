import { describe, expect, it } from '@jest/globals';
import { Collection } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { expectAsOrm, useApp } from './oracle.js';
import { Id, Text } from './shorthand.js';

const labelled = { pivotTable: 'labelled', discriminator: 'item', owner: true } as const;

@Master()
@Entity()
class Photo {
  @Id() id!: number;
  @Linked() @OneToMany(() => Remark, 'subject') remarks = new Collection<Remark>(this);
  @Linked() @ManyToMany({ entity: () => Label, ...labelled }) labels = new Collection<Label>(this);
}

@Master()
@Entity()
class Clip {
  @Id() id!: number;
  @Linked() @OneToMany(() => Remark, 'subject') remarks = new Collection<Remark>(this);
  @Linked() @ManyToMany({ entity: () => Label, ...labelled }) labels = new Collection<Label>(this);
}

@Master()
@Entity()
class Remark {
  @Id() id!: number;
  @Text() text!: string;
  @ManyToOne(() => [Photo, Clip], { nullable: true }) subject?: object;
}

@Master()
@Entity()
class Label {
  @Id() id!: number;
  @Linked() @ManyToMany(() => Photo, 'labels') photos = new Collection<Photo>(this);
  @Linked() @ManyToMany(() => Clip, 'labels') clips = new Collection<Clip>(this);
}

// The photo and the clip have the same id, so only the type column tells them apart.
const app = useApp({ entities: [Photo, Clip, Remark, Label] }, (em) => {
  const labels = [em.create(Label, {}), em.create(Label, {})];
  em.create(Remark, { text: 'sharp', subject: em.create(Photo, { labels }) });
  em.create(Remark, { text: 'loud', subject: em.create(Clip, { labels: labels.slice(1) }) });
});

describe('polymorphic relations', () => {
  it('read as in the ORM, at the root and nested', async () => {
    const shape = [{ remarks: ['text'], labels: [] }];
    await expectAsOrm(app, Photo, shape);
    await expectAsOrm(app, Clip, shape);
    await expectAsOrm(app, Label, [{ photos: shape, clips: shape }]);
  });

  it('count only the rows of their own type', async () => {
    expect(await app.query('Clip | remarks.text != "sharp" | { n: count(remarks), m: count(labels) }')).toEqual([
      { '@id': 1, n: 1, m: 1 },
    ]);
  });

  it('write the type along with the key', async () => {
    await app.run('update Clip @id == 1 { remarks: @add 1, labels: [1] } update Label @id == 1 { photos: [] }');
    expect(await expectAsOrm(app, Photo, [{ remarks: [], labels: [] }])).toEqual([
      { '@id': 1, remarks: [], labels: [{ '@id': 2 }] },
    ]);
    expect(await app.query('Clip { remarks, labels }')).toEqual([{ '@id': 1, remarks: [1, 2], labels: [1] }]);
  });
});
