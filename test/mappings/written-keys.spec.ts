import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, OneToOne, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { Detail, Linked, Master, Owned } from 'fatcoach';
import { trustedScript, useApp } from '../support/index.js';
import { column, count } from '../writes/results.js';
import { Id, Maybe } from './shorthand.js';

@Master()
@Entity()
class Meter {
  @Id() id!: number;
  @Owned() @OneToMany(() => Sample, 'meter') samples = new Collection<Sample>(this);
  @Owned() @OneToMany(() => Dial, 'meter') dials = new Collection<Dial>(this);
}

@Detail()
@Entity()
class Sample {
  @ManyToOne(() => Meter, { primary: true }) meter!: Rel<Meter>;
  @PrimaryKey({ type: 'datetime', length: 3 }) at!: Date;
  @Maybe('integer') level?: number;
}

@Detail()
@Entity()
class Dial {
  @ManyToOne(() => Meter, { primary: true }) meter!: Rel<Meter>;
  @PrimaryKey({ type: 'string' }) code!: string;
  @Maybe('string') unit?: string;
  @Owned() @OneToOne(() => Seal, 'dial') seal?: Rel<Seal>;
}

@Detail()
@Entity()
class Seal {
  @OneToOne({ entity: () => Dial, primary: true, inversedBy: 'seal' }) dial!: Rel<Dial>;
  @Maybe('string') wax?: string;
}

@Master()
@Entity()
class Shift {
  @PrimaryKey({ type: 'datetime' }) start!: Date;
  @Maybe('date') due?: string;
  @Linked() @ManyToOne(() => Seal, { nullable: true }) broke?: Rel<Seal>;
}

@Master()
@Entity({ inheritance: 'tpt' })
class Vessel {
  @Id() id!: number;
  @Owned() @OneToMany(() => Hold, 'vessel') holds = new Collection<Hold>(this);
}

@Entity()
class Tanker extends Vessel {
  @Maybe('integer') pumps?: number;
}

@Detail()
@Entity({ inheritance: 'tpt' })
class Hold {
  @Id() id!: number;
  @ManyToOne(() => Vessel) vessel!: Rel<Vessel>;
  @Owned() @OneToMany(() => Hatch, 'hold') hatches = new Collection<Hatch>(this);
}

@Entity()
class ColdHold extends Hold {
  @Maybe('integer') degrees?: number;
}

@Detail()
@Entity()
class Hatch {
  @Id() id!: number;
  @ManyToOne(() => Hold) hold!: Rel<Hold>;
  @Maybe('integer') width?: number;
}

@Master()
@Entity()
class Tariff {
  @PrimaryKey({ type: 'boolean' }) night!: boolean;
  @PrimaryKey({ type: 'decimal', precision: 5, scale: 2 }) upTo!: string;
  @Maybe('integer') cents?: number;
}

const [FIRST, SECOND] = ['2031-05-06T07:08:09.100Z', '2031-05-06T07:08:09.200Z'];

const app = useApp({
  entities: [Meter, Sample, Dial, Seal, Shift, Vessel, Tanker, Hold, ColdHold, Hatch, Tariff],
  options: { access: true },
  seed: trustedScript(`create Meter {
     samples: [{ at: "${FIRST}", level: 1 }, { at: "${SECOND}", level: 2 }],
     dials: [{ code: "a", seal: { wax: "red" } }]
   }
   create Shift { start: "2031-05-06T23:30:00Z" }
   create Tanker { pumps: 2, holds: [{ @type: "ColdHold", degrees: 4, hatches: [{ width: 3 }] }] }`),
  resetEach: true,
});

describe('a datetime in the key', () => {
  it('tells rows of the same second apart', async () => {
    await app.update('Sample | true | { level: level * 10 }');
    expect(await column(app, 'select level from sample order by level')).toEqual([10, 20]);
    await app.update(`Meter @id == 1 { samples: [{ at: "${SECOND}", level: 5 }] }`);
    expect(await app.query('Sample { level }')).toEqual([{ '@id': [1, SECOND], level: 5 }]);
  });

  it('may be the whole key', async () => {
    const shift = 'Shift @id == "2031-05-06T23:30:00Z"';
    expect(await app.update(`${shift} { due: start + #P2D } returning { due }`)).toMatchObject({ due: '2031-05-08' });
    await app.delete(shift);
    expect(await count(app, 'shift')).toBe(0);
  });
});

describe('a boolean and a decimal in the key', () => {
  it('find their row in an update and a delete', async () => {
    await app.run(`create Tariff [{ night: false, upTo: 2 }, { night: true, upTo: 2.5 }]
      update Tariff | true | { cents: 7 }
      delete Tariff @id == [false, 2]`);
    expect(await app.query('Tariff { cents }')).toEqual([{ '@id': [true, '2.50'], cents: 7 }]);
  });
});

describe('a key that is one reference to a composite key', () => {
  it('lets its owner be patched and deleted', async () => {
    await app.update('Dial @id == [1, "a"] { unit: "bar", seal: { wax: "blue" } }');
    expect(await app.query('Dial { unit, seal { wax } }')).toMatchObject([{ unit: 'bar', seal: { wax: 'blue' } }]);
    await app.delete('Meter @id == 1');
    expect([await count(app, 'dial'), await count(app, 'seal')]).toEqual([0, 0]);
  });

  it('is the target of a link', async () => {
    await app.update('Shift | true | { broke: [1, "a"] }');
    expect(await app.update('Shift | true | { due: "2031-06-01" } returning { broke }')).toMatchObject([
      { broke: [1, 'a'] },
    ]);
  });
});

describe("details that refer to the table of a subclass's base", () => {
  it.each(['delete Vessel @id == 1', 'update Tanker @id == 1 { holds: [] }'])('go first in %s', async (code) => {
    await app.run(code);
    expect([await count(app, 'hold'), await count(app, 'hatch')]).toEqual([0, 0]);
  });
});
