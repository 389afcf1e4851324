import { describe, expect, it } from '@jest/globals';
import { Collection } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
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
  @Linked({ perTarget: true }) @ManyToOne(() => [Photo, Clip]) subject!: object;
}

@Master()
@Entity()
class Label {
  @Id() id!: number;
  @Linked() @ManyToMany(() => Photo, 'labels') photos = new Collection<Photo>(this);
  @Linked() @ManyToMany(() => Clip, 'labels') clips = new Collection<Clip>(this);

  @Linked({ perTarget: true })
  @ManyToMany({ entity: () => [Photo, Clip], pivotTable: 'cover', discriminator: 'medium', owner: true })
  covers = new Collection<Photo | Clip>(this);
}

// The photo and the clip have the same id, so only the type column tells them apart.
const app = useApp({
  entities: [Photo, Clip, Remark, Label],
  options: { access: true },
  seed: (em) => {
    const labels = [em.create(Label, {}), em.create(Label, {})];
    em.create(Remark, { text: 'sharp', subject: em.create(Photo, { labels }) });
    em.create(Remark, { text: 'loud', subject: em.create(Clip, { labels: labels.slice(1) }) });
  },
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

  it('are exposed as one reference for each target', async () => {
    const code = 'Remark | subjectAsClip != null or subjectAsPhoto == 1 | { subjectAsPhoto, subjectAsClip { labels } }';
    expect(await app.query(code)).toEqual([
      { '@id': 1, subjectAsPhoto: 1, subjectAsClip: null },
      { '@id': 2, subjectAsPhoto: null, subjectAsClip: { '@id': 1, labels: [2] } },
    ]);
  });

  it('are set through one target, and cleared only through the present one', async () => {
    const subject = async (): Promise<unknown> => (await app.em().findOneOrFail(Remark, 3)).subject;
    await app.create('Remark { text: "new", subjectAsClip: 1 }');
    await app.update('Remark @id == 3 { subjectAsPhoto: null }');
    expect(await subject()).toBeInstanceOf(Clip);
    await app.update('Remark @id == 3 { subjectAsPhoto: 1, subjectAsClip: null }');
    expect(await subject()).toBeInstanceOf(Photo);
    await app.update('Remark @id == 3 { subjectAsPhoto: null, subjectAsClip: 1 }');
    expect(await subject()).toBeInstanceOf(Clip);

    for (const code of [
      'update Remark @id == 3 { subjectAsPhoto: 1, subjectAsClip: 1 }',
      'update Remark @id == 3 { subjectAsClip: null }',
      'create Remark { text: "about nothing" }',
    ]) {
      expect(await app.fails.run(code)).toMatchObject({ errorCode: 'INVALID_VALUE' });
    }
    await app.delete('Remark @id == 3');
  });

  it('are exposed as one collection for each target', async () => {
    await app.update('Label @id == 1 { coversAsPhoto: [1], coversAsClip: [1] }');
    const label = await app.em().findOneOrFail(Label, 1, { populate: ['covers'] });
    expect(label.covers.map((cover) => cover.constructor.name).sort()).toEqual(['Clip', 'Photo']);
    const code = 'Label @id == 1 { coversAsPhoto: [] } returning { coversAsPhoto, coversAsClip }';
    expect(await app.update(code)).toEqual({ '@id': 1, coversAsPhoto: [], coversAsClip: [1] });
  });

  it('write the type along with the key', async () => {
    await app.run('update Clip @id == 1 { remarks: @add 1, labels: [1] } update Label @id == 1 { photos: [] }');
    expect(await expectAsOrm(app, Photo, [{ remarks: [], labels: [] }])).toEqual([
      { '@id': 1, remarks: [], labels: [{ '@id': 2 }] },
    ]);
    expect(await app.query('Clip { remarks, labels }')).toEqual([{ '@id': 1, remarks: [1, 2], labels: [1] }]);
  });
});
