import { describe, expect, it } from '@jest/globals';
import { BaseEntity, defineEntity, MetadataProvider, p } from '@mikro-orm/core';
import { Entity, Enum, ManyToOne, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { defineMarks, Linked, Master } from 'fatcoach';
import { useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, Maybe } from './shorthand.js';

enum Kind {
  Cash,
  Cheque,
  Voucher,
}

@Master()
@Entity()
class Day {
  @PrimaryKey({ type: 'date' }) date!: string;
}

@Entity({ discriminatorColumn: 'kind', abstract: true })
abstract class Payment extends BaseEntity {
  @Id() id!: number;
  @Enum(() => Kind) kind!: Kind;
  @Linked() @ManyToOne(() => Day, { nullable: true }) day?: Day;
}

@Master()
@Entity({ discriminatorValue: Kind.Cash })
class Cash extends Payment {
  @Maybe('integer', { fieldName: 'till' }) reference?: number;
}

@Master()
@Entity({ discriminatorValue: Kind.Cheque })
class Cheque extends Payment {
  @Maybe('string', { fieldName: 'bank' }) reference?: string;
}

@Entity({ discriminatorValue: Kind.Voucher })
class Voucher extends Payment {}

describe('marked subclasses of an unmarked base, told apart by a numeric enum', () => {
  const app = useApp({
    entities: [Day, Payment, Cash, Cheque, Voucher],
    options: { access: true },
    seed: (em) => em.create(Voucher, { kind: Kind.Voucher }),
  });

  it('each keep their own column for one name', async () => {
    await app.run(`
      d = create Day { @id: #2020-02-29 }
      create Cash { reference: 1, day: ?d }
      create Cheque { reference: "a" }
      update Cash @id == 2 { reference: 2 }
      update Cheque @id == 3 { reference: "b" }`);
    expect(await expectAsOrm(app, Cash, ['kind', 'reference', { day: [] }])).toEqual([
      { '@id': 2, kind: 0, reference: 2, day: { '@id': '2020-02-29' } },
    ]);
    expect(await expectAsOrm(app, Cheque, ['kind', 'reference'])).toEqual([{ '@id': 3, kind: 1, reference: 'b' }]);
  });

  it('do not expose the base or their unmarked sibling, and cannot change class', async () => {
    for (const name of ['Payment', 'Voucher']) {
      expect(await app.fails.query(`${name} { @id }`)).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
    }
    expect(await app.fails.update('Cash @id == 2 { kind: 1 }')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });
});

describe.each([{ discriminatorColumn: 'type' }, { inheritance: 'tpt' }] as const)('defineEntity with %j', (options) => {
  const properties = { id: p.bigint('string').primary(), name: p.string() };
  const Shape = defineEntity({ name: 'Shape', abstract: true, ...options, properties });
  const Circle = defineEntity({ name: 'Circle', extends: Shape, properties: { radius: p.double() } });
  const marks = [defineMarks(Shape, { role: 'master' })];
  const app = useApp({
    entities: [Shape, Circle],
    orm: { metadataProvider: MetadataProvider },
    options: { access: true, marks },
  });

  it('writes a subclass and reads it through its abstract base', async () => {
    await app.create('Circle { name: "dot", radius: 0.5 }');
    await expectAsOrm(app, Circle.class, ['name', 'radius']);
    expect(await app.query('Shape { @type, ... on Circle { radius } }')).toEqual([
      { '@id': '1', '@type': 'Circle', radius: 0.5 },
    ]);
    expect((await app.fails.create('Shape { name: "blob" }')).statusCode).toBe(400);
  });
});
