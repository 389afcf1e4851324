import { expect, it } from '@jest/globals';
import { type Rel, Type } from '@mikro-orm/core';
import { Embeddable, Embedded, Entity, Enum, Formula, ManyToOne } from '@mikro-orm/decorators/legacy';
import { Access, Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe } from './shorthand.js';

const { describe } = onlyOn('postgresql', 'reads bytes inside JSON by their key, which only PostgreSQL allows');

class PercentType extends Type<number | null, number | null> {
  override convertToDatabaseValue = (value: number | null) => value && Math.round(value * 100);
  override convertToJSValue = (value: number | null) => value && value / 100;
  override getColumnType = () => 'int';
}

@Embeddable()
class Gauge {
  @Maybe(PercentType) fill?: number;
  @Maybe('date') checkedOn?: string;
  @Maybe('boolean') sealed?: boolean;
  @Maybe('blob') seal?: Buffer;

  @Maybe('json') notes?: unknown;
  @Maybe('number[]') readings?: number[];
  @Enum({ items: ['gas', 'oil'], nullable: true }) fuel?: string;
  @Enum({ items: ['hot', 'cold'], array: true, nullable: true }) alarms?: string[];
  @Maybe('string', { serializer: (serial?: string) => serial?.toUpperCase() }) serial?: string;
  @Access({ read: '$engineer' }) @Maybe('integer') pressure?: number;
}

@Embeddable()
class Panel {
  @Maybe('string') maker?: string;
  @Embedded(() => Gauge, { object: true, nullable: true }) gauge?: Gauge;
}

@Embeddable({ abstract: true, discriminatorColumn: 'shape' })
abstract class Lid {
  @Enum({ items: ['round', 'square'] }) shape!: string;
}

@Embeddable({ discriminatorValue: 'round' })
class RoundLid extends Lid {
  @Maybe('integer') radius?: number;
}

@Embeddable({ discriminatorValue: 'square' })
class SquareLid extends Lid {
  @Maybe('integer') side?: number;
}

@Master()
@Entity()
class Tank {
  @Id() id!: number;
  @Embedded(() => Gauge, { prefix: false, nullable: true }) flat?: Gauge;
  @Embedded(() => Panel, { prefix: 'p_', nullable: true }) panel?: Panel;
  @Embedded(() => [RoundLid, SquareLid], { nullable: true }) lid?: Lid;
  @Maybe('json', { columnType: 'text' }) settings?: unknown;
  @Formula('1 + 1', { type: 'integer' }) two!: number;
  @Linked() @ManyToOne(() => Tank, { nullable: true }) feeds?: Rel<Tank>;
}

const gauge = {
  fill: 0.25,
  checkedOn: '2021-05-06',
  sealed: true,
  seal: 'AQI=',

  notes: { camelCase: [1] },
  readings: [1.5],
  fuel: 'gas',
  alarms: ['hot'],
  serial: 'AB',
  pressure: 3,
};
const data = { flat: gauge, panel: { maker: 'm', gauge }, settings: { a: 1 } };
const FIELDS = [...Object.keys(data), 'two'];

const app = useApp({
  entities: [Tank, Gauge, Panel, Lid, RoundLid, SquareLid],
  options: { access: true, context: (request) => ({ engineer: !request.headers.guest }) },
});

describe('types inside embeddables', () => {
  it('are written, and read as the ORM serializes them', async () => {
    await app.run('t = create Tank ?data create Tank { feeds: ?t }', { data });
    expect(await app.query(`Tank @id == 2 { feeds { ${FIELDS} } }`)).toEqual({
      '@id': 2,
      feeds: { '@id': 1, ...data, two: 2 },
    });
    await expectAsOrm(app, Tank, [...FIELDS, { feeds: FIELDS }]);
  });

  describe.each(['flat', 'panel.gauge'])('in %s', (path) => {
    it.each(Object.entries(gauge).filter(([name]) => name !== 'serial'))(
      '%s is a value of its own',
      async (name, v) => {
        const code = `Tank | ${path}.${name} == ?v | { v: ${path}.${name} }`;
        expect(await app.query(code, { v })).toEqual([{ '@id': 1, v }]);
      },
    );

    it('a rule masks one field', async () => {
      const guest = app.withHeaders({ guest: 'yes' });
      expect((await guest.query(`Tank @id == 1 { g: ${path} }`)).g).toEqual({ ...gauge, pressure: null });
      expect(idsOf(await guest.query(`Tank | ${path}.pressure == 3 | { @id }`))).toEqual([]);
    });
  });

  it('change the variant of an inline polymorphic embeddable', async () => {
    await app.update('Tank @id == 2 { lid: { shape: "round", radius: 4 } }');
    const changed = await app.update('Tank @id == 2 { lid: { shape: "square", side: 5 } } returning { lid }');
    expect(changed.lid).toEqual({ shape: 'square', side: 5, radius: null });
    expect((await app.em().findOneOrFail(Tank, 2)).lid).toBeInstanceOf(SquareLid);
  });
});
