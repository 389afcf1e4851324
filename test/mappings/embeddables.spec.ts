import { describe, expect, it } from '@jest/globals';
import type { Rel } from '@mikro-orm/core';
import { Embeddable, Embedded, Entity, Enum, ManyToOne } from '@mikro-orm/decorators/legacy';
import { CheckIf, Linked, Master } from 'fatcoach';
import { byEngine, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe, Text } from './shorthand.js';

@Embeddable()
class Gps {
  @Maybe('double') northOf?: number;
  @Maybe('datetime') takenAt?: Date;
}

@Embeddable()
class Site {
  @CheckIf((name: string) => name !== '') @Text() streetName!: string;
  @Maybe('decimal', { precision: 8, scale: 2 }) rent?: string;
  @Maybe('bigint') parcel?: bigint;
  @Maybe('string[]') gates?: string[];
  @Maybe('string', { hidden: true }) alarmPin?: string;
  @Embedded(() => Gps, { nullable: true }) gps?: Gps;
}

@Embeddable({ abstract: true, discriminatorColumn: 'kind' })
abstract class Power {
  @Enum({ items: ['solar', 'grid'] }) kind!: string;
}

@Embeddable({ discriminatorValue: 'solar' })
class Solar extends Power {
  @Maybe('integer') panels?: number;
}

@Embeddable({ discriminatorValue: 'grid' })
class Grid extends Power {
  @Maybe('string') supplier?: string;
}

@Master()
@Entity()
class Depot {
  @Id() id!: number;
  @Embedded(() => Site, { nullable: true }) inline?: Site;
  @Embedded(() => Site, { nullable: true, object: true }) object?: Site;
  @Embedded(() => Site, { nullable: true, array: true }) list?: Site[];
  @Embedded(() => [Solar, Grid], { nullable: true, object: true }) power?: Power;
  @Linked() @ManyToOne(() => Depot, { nullable: true }) backup?: Rel<Depot>;
}

const gps = { northOf: 1.5, takenAt: '2020-01-02T03:04:05.000Z' };
const site = { streetName: 'Mill', rent: '10.50', parcel: '9007199254740995', gates: ['east'], gps };
const FIELDS = ['inline', 'object', 'list', 'power'];
// From SQLite's columns, the ORM itself reads a big integer as a float and a decimal without its scale.
const EXACT_IN_ORM = byEngine(FIELDS, { sqlite: FIELDS.filter((name) => name !== 'inline') });

const app = useApp({
  entities: [Depot, Site, Gps, Power, Solar, Grid],
  options: { access: true },
  seed: (em) => {
    const held = () => ({
      ...site,
      parcel: BigInt(site.parcel),
      alarmPin: '77',
      gps: { ...gps, takenAt: new Date(gps.takenAt) },
    });
    const power = { kind: 'solar', panels: 8 } as Solar;
    em.create(Depot, { backup: em.create(Depot, { inline: held(), object: held(), list: [held()], power }) });
  },
});

describe('embeddables', () => {
  it('read as the ORM serializes them, at the root and nested', async () => {
    await expectAsOrm(app, Depot, [...EXACT_IN_ORM, { backup: EXACT_IN_ORM }]);
    const rows = await app.query(`Depot { backup { ${FIELDS} } }`);
    const power = { kind: 'solar', panels: 8 };
    expect(rows[1].backup).toEqual({ '@id': 1, inline: site, object: site, list: [site], power });
  });

  it.each(['inline', 'object'])('give each field of an %s one its own type in expressions', async (name) => {
    const filter = `${name}.rent > 9.9 and ${name}.parcel == 9007199254740995 and year(${name}.gps.takenAt) == 2020`;
    const items = `rent: ${name}.rent, gps: ${name}.gps, twice: ${name}.rent * 2`;
    expect(await app.query(`Depot | ${filter} and contains(${name}.gates, ["east"]) | { ${items} }`)).toEqual([
      { '@id': 1, rent: '10.50', gps, twice: '21.00' },
    ]);
    expect(idsOf(await app.query(`Depot | ${name} == null and backup.${name}.streetName == "Mill" | { @id }`))).toEqual(
      [2],
    );
    expect(await app.fails.query(`Depot { pin: ${name}.alarmPin }`)).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
  });

  it('are created whole', async () => {
    const data = { inline: site, object: site, list: [site, site], power: { kind: 'grid', supplier: 'town' } };
    expect(await app.create(`Depot ?data returning { ${FIELDS} }`, { data })).toEqual({ '@id': 3, ...data });
    await expectAsOrm(app, Depot, EXACT_IN_ORM);
  });

  it('are patched, and keep their hidden fields', async () => {
    const patch = { rent: '11.00', gps: { northOf: 2 } };
    const patched = { ...site, rent: '11.00', gps: { ...gps, northOf: 2 } };
    const code = 'Depot @id == 1 { inline: ?patch, object: ?patch, list: [] } returning { inline, object, list }';
    expect(await app.update(code, { patch })).toEqual({ '@id': 1, inline: patched, object: patched, list: [] });
    const depot = await app.em().findOneOrFail(Depot, 1);
    expect([depot.inline?.alarmPin, depot.object?.alarmPin]).toEqual(['77', '77']);
  });

  it('change from one variant to another, and are cleared', async () => {
    const code = 'Depot @id == 1 { power: { kind: "grid", supplier: "x" }, inline: null, object: null }';
    expect(await app.update(`${code} returning { power, inline, object }`)).toEqual({
      '@id': 1,
      power: { kind: 'grid', supplier: 'x' },
      inline: null,
      object: null,
    });
  });

  it('have every fault listed by its path', async () => {
    const data = { inline: { rent: 1 }, object: { streetName: 'a', gates: 5 }, list: [{ streetName: '' }] };
    const { issues = [] } = await app.fails.create('Depot ?data', { data });
    expect(issues.map(({ path }) => path).sort()).toEqual(['inline.streetName', 'list[0].streetName', 'object.gates']);
  });

  it.each([
    ['list: [{}, { streetName: "" }]', ['list[0].streetName', 'list[1].streetName']],
    ['inline: { rent: 1 }, object: { rent: 1 }', ['inline.streetName', 'object.streetName']],
  ])('have every fault of the patch %s listed', async (data, paths) => {
    const { issues = [] } = await app.fails.update(`Depot @id == 2 { ${data} }`);
    expect(issues.map(({ path }) => path).sort()).toEqual(paths);
  });

  it('take no expression as a whole, and say what to write', async () => {
    expect(await app.fails.update('Depot @id == 1 { inline: object }')).toMatchObject({
      errorCode: 'INVALID_QUERY',
      hint: expect.stringContaining('each field'),
    });
  });
});
