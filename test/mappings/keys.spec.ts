import { randomUUID } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { Collection, type Ref, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, OneToOne, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { Detail, Linked, Master, Owned } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe, Text } from './shorthand.js';

const { describe } = onlyOn(
  ['postgresql', 'sqlite'],
  'the server refuses a foreign key that MikroORM makes for this model',
);

@Master()
@Entity()
class Port {
  @PrimaryKey({ type: 'string' }) code!: string;
  @Text({ unique: true }) radio!: string;
  @Owned() @OneToOne(() => Office, 'port') office?: Rel<Office>;
  @Owned() @OneToMany(() => Berth, 'port') berths = new Collection<Berth>(this);
  @Linked() @OneToMany(() => Ship, 'listensTo') listeners = new Collection<Ship>(this);
}

@Detail()
@Entity()
class Office {
  @OneToOne(() => Port, { primary: true, owner: true }) port!: Rel<Port>;
  @Text() hours!: string;
}

@Detail()
@Entity()
class Berth {
  @ManyToOne(() => Port, { primary: true }) port!: Rel<Port>;
  @PrimaryKey({ type: 'integer' }) number!: number;
  @Maybe('integer') depth?: number;
  @Linked() @OneToMany(() => Visit, 'berth') visits = new Collection<Visit>(this);
}

@Master()
@Entity()
class Ship {
  @PrimaryKey({ type: 'uuid' }) uid: string = randomUUID();
  @Text() name!: string;
  @Linked() @ManyToOne(() => Port, { targetKey: 'radio', nullable: true }) listensTo?: Rel<Port>;
  @Linked() @ManyToOne(() => Port, { ref: true, nullable: true }) home?: Ref<Port>;
  @Linked() @ManyToOne(() => Port, { mapToPk: true, nullable: true }) bound?: string;
  @Maybe('string', { persist: false, fieldName: 'home_code' }) homeCode?: string;
}

@Master()
@Entity()
class Visit {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Port, { fieldName: 'port_code' }) port!: Rel<Port>;
  @Linked() @ManyToOne(() => Berth, { joinColumns: ['port_code', 'berth_number'], nullable: true }) berth?: Rel<Berth>;
}

const SHIP = '00000000-0000-4000-8000-000000000001';

const app = useApp({
  entities: [Port, Office, Berth, Ship, Visit],
  options: { access: true },
  seed: (em) => {
    const oslo = em.create(Port, { code: 'OSL', radio: 'ch12' });
    const riga = em.create(Port, { code: 'RIX', radio: 'ch09' });
    em.create(Office, { port: oslo, hours: '8-16' });
    const berth = em.create(Berth, { port: oslo, number: 2, depth: 9 });
    em.create(Berth, { port: oslo, number: 10 });
    em.create(Berth, { port: riga, number: 2 });
    em.create(Ship, { uid: SHIP, name: 'Tern', listensTo: riga, home: oslo, bound: 'RIX' });
    em.create(Visit, { port: oslo, berth });
  },
});

describe('text, composite and foreign keys as primary keys', () => {
  it('read as in the ORM, at the root and nested', async () => {
    await expectAsOrm(app, Port, ['radio', { office: ['hours'], berths: ['depth', { visits: [] }] }]);
    await expectAsOrm(app, Office, ['hours', { port: ['radio'] }]);
    expect(idsOf(await expectAsOrm(app, Berth, ['depth', { port: ['radio'] }]))).toContainEqual(['OSL', 10]);
  });

  it('are written with their owner, and by their key', async () => {
    const code = 'Port { @id: "GDN", radio: "ch14", office: { hours: "24" }, berths: [{ number: 1 }] }';
    expect(await app.create(code)).toEqual({ '@id': 'GDN', office: { '@id': 'GDN' }, berths: [{ '@id': ['GDN', 1] }] });
    await app.run(`
      create Berth { @parent: "GDN", number: 2 }
      create Berth { @id: ["GDN", 3] }
      create Office { @id: "RIX", hours: "9-17" }
      update Berth @id == ["GDN", 2] { depth: 4 }
      update Port @id == "GDN" { berths: @del [["GDN", 1]], office: { hours: "6-22" } }`);
    const [gdansk] = await expectAsOrm(app, Port, [{ office: ['hours'], berths: ['depth'] }]);
    expect(gdansk).toMatchObject({ office: { hours: '6-22' }, berths: [{ depth: 4 }, { '@id': ['GDN', 3] }] });
    await app.delete('Port @id == "GDN"');
    expect(await app.sql(`select * from berth where port_code = 'GDN'`)).toEqual([]);
  });
});

describe('uuid keys, targetKey, Ref and mapToPk', () => {
  it('read as in the ORM, at the root and nested', async () => {
    await expectAsOrm(app, Ship, ['name', 'bound', 'homeCode', { home: ['radio'], listensTo: ['radio'] }]);
    await expectAsOrm(app, Port, [{ listeners: ['name', 'bound'] }]);
  });

  it('give and take the id of the target, whatever column holds the link', async () => {
    const code = 'Ship | listensTo == "RIX" and bound.radio == "ch09" | { listensTo, home, bound { radio } }';
    expect(await app.query(code)).toEqual([
      { '@id': SHIP, listensTo: 'RIX', home: 'OSL', bound: { '@id': 'RIX', radio: 'ch09' } },
    ]);
  });

  it('are written from either side', async () => {
    const { '@id': uid } = await app.create('Ship { name: "Auk", listensTo: "OSL", home: "RIX", bound: "OSL" }');
    const stored = () => app.sql('select listens_to_code, home_code, bound_code from ship where uid = $1', [uid]);
    expect(await stored()).toEqual([{ listens_to_code: 'ch12', home_code: 'RIX', bound_code: 'OSL' }]);
    await app.update('Ship @id == ?uid { home: "OSL", bound: null }', { uid });
    await app.update('Port @id == "RIX" { listeners: @add ?uid }', { uid });
    expect(await stored()).toEqual([{ listens_to_code: 'ch09', home_code: 'OSL', bound_code: null }]);
  });
});

describe('foreign keys that share a column', () => {
  it('read as in the ORM, at the root and nested', async () => {
    await expectAsOrm(app, Visit, [{ port: ['radio'], berth: ['depth', { visits: [{ port: [] }] }] }]);
  });

  it('clear one link and keep the other', async () => {
    await app.create('Visit { port: "RIX", berth: ["RIX", 2] }');
    const cleared = await app.update('Visit @id == 2 { berth: null } returning { port, berth }');
    expect(cleared).toEqual({ '@id': 2, port: 'RIX', berth: null });
    expect(idsOf(await app.query('Visit | berth == null | { @id }'))).toEqual([2]);
  });

  it('refuse links that disagree on the shared column', async () => {
    const { errorCode } = await app.fails.create('Visit { port: "RIX", berth: ["OSL", 2] }');
    expect(errorCode).toBe('INVALID_VALUE');
  });
});
