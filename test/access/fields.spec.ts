import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Embeddable, Embedded, Entity, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { Access, Computed, FcService, Linked, Master } from 'fatcoach';
import { Id, Maybe, Text } from '../mappings/shorthand.js';
import { trustedScript, useApp } from '../support/index.js';
import { outcome } from './outcome.js';

const lastTwo = (text: string): string => `..${text.slice(-2)}`;
const OWN = { read: 'name == $me' };

@Embeddable()
class Contact {
  @Maybe('string') town?: string;
  @Access(OWN) @Maybe('string') street?: string;
  @Access({ read: false }) @Maybe('string') code?: string;
  @Maybe('string', { serializer: lastTwo }) phone?: string;
}

@Master()
@Entity()
class Club {
  @Id() id!: number;
  @Linked() @OneToMany(() => Player, 'club', { orderBy: { fines: 'desc' } }) players = new Collection<Player>(this);
}

@Master()
@Entity({ orderBy: { wage: 'desc' } })
class Player {
  @Id() id!: number;
  @Text() name!: string;
  @Linked() @ManyToOne(() => Club, { nullable: true }) club?: Rel<Club>;
  @Access(OWN) @Maybe('integer') wage?: number;
  @Access({ read: false }) @Maybe('integer') fines?: number;
  @Maybe('string', { serializer: lastTwo, unique: true }) card?: string;
  @Access(OWN) @Maybe('string', { serializer: lastTwo, unique: true }) licence?: string;
  @Embedded(() => Contact, { nullable: true }) inline?: Contact;
  @Embedded(() => Contact, { nullable: true, object: true }) packed?: Contact;

  @Computed({ type: 'integer', needs: ['wage'] }) get yearly(): number {
    return (this.wage ?? 0) * 12;
  }
  @Computed({ type: 'integer', needs: ['fines'] }) get owed(): number {
    return this.fines ?? 0;
  }
  @Computed({ type: 'string', needs: ['packed'] }) get where(): string {
    return `${this.packed?.town} ${this.packed?.street}`;
  }
}

const contact = (n: number): string => `{ town: "t${n}", street: "s${n}", code: "c${n}", phone: "555${n}" }`;
const player = (name: string, n: number): string => `create Player {
  name: "${name}", club: 1, wage: ${n}00, fines: ${n}, card: "card${n}", licence: "licence${n}",
  inline: ${contact(n)}, packed: ${contact(n)} }`;

const app = useApp({
  entities: [Club, Player],
  options: { access: true },
  seed: trustedScript(`create Club {} ${player('ada', 1)} ${player('bo', 2)} ${player('cy', 3)}`),
  resetEach: true,
});
const ada = (code: string, args?: object) => outcome(app.as({ me: 'ada' }), code, args);

describe('a field with a serializer', () => {
  it.each([
    ['query Player @id == 2 { card, again: card }', { card: '..d2', again: '..d2' }],
    ['query Club { cards: players.card }', [{ cards: ['..d2', '..d3', '..d1'] }]],
    ['update Player @id == 2 { card: "new9" } returning { card }', { card: '..w9' }],
  ])('is selected through it: %s', async (code, expected) => {
    expect(await ada(code)).toEqual(expected);
  });

  it.each([
    'query Player | card == "card2" | {}',
    'query Player | ?where | {}',
    'query Player sort card {}',
    'query Player sort ?order {}',
    'query Player sort c { c: card }',
    'query Player { (asc 1) card }',
    'query Player group card { card }',
    'query Player { c: lower(card) }',
    'query Player | packed.phone == "5552" | {}',
    'query Club { c: max(players.card) }',
    'query Club | players.card like "c%" | {}',
    'update Player @id == 2 { name: card }',
    'upsert Player by card { card: "card2", name: "x" }',
  ])('has no other use: %s', async (code) => {
    expect(await ada(code, { where: { card: 'card2' }, order: ['card'] })).toBe('FORBIDDEN');
  });

  it("opens its stored value to the app's own code", async () => {
    expect(await app.nest.get(FcService).trusted.query('Player | card == "card2" | { card }')).toEqual([
      { '@id': 2, card: '..d2' },
    ]);
  });

  it('opens its stored value where an @Access rule holds', async () => {
    expect(await ada('query Player | licence like "licence%" | { licence }')).toEqual([{ licence: '..e1' }]);
    expect(await ada('query Player @id == 2 { licence }')).toEqual({ licence: null });
    expect(await ada('upsert Player by licence { licence: "licence1" }')).toBe(1);
    expect(await ada('upsert Player by licence { licence: "licence2" }')).toBe('CONFLICT');
  });
});

describe.each(['inline', 'packed'])('the fields of an embeddable, %s', (name) => {
  it.each([
    ['query Player @id == 1 { e: E }', { e: { town: 't1', street: 's1', phone: '..51' } }],
    ['query Player @id == 2 { e: E }', { e: { town: 't2', street: null, phone: '..52' } }],
    ['query Player @id == 2 { s: E.street, p: E.phone }', { s: null, p: '..52' }],
    ['query Player | E.street like "s%" | {}', [1]],
    ['query Player | E.code == "c1" | {}', 'FORBIDDEN'],
    ['update Player @id == 2 { name: coalesce(E.street, "?") } returning { name }', { name: '?' }],
    ['update Player @id == 2 { E: { street: "x" } }', 'FORBIDDEN'],
    ['update Player @id == 2 { E: { town: "x" } } returning { t: E.town }', { t: 'x' }],
  ])('keep their rules in: %s', async (code, expected) => {
    expect(await ada(code.replace(/\bE\b/g, name))).toEqual(expected);
  });

  it.each([
    'query Player sort E {}',
    'query Player group E { E }',
    'query Player { e: coalesce(E, null) }',
    'query Player { e: if(true, E, null) }',
    'query Player { e: concat(E, "") }',
    'query Player { e: [E] }',
    'query Player | E == { town: "t2" } | {}',
    'query Player | contains(E, { code: "c2" }) | {}',
    'query Player | hasKey(E, "code") | {}',
    'update Player @id == 1 { inline: E }',
  ])('cannot be reached through the whole: %s', async (code) => {
    expect(await ada(code.replace(/\bE\b/g, name))).toMatch(/^INVALID_/);
  });
});

describe('a computed field', () => {
  it('is null where a field that it needs is masked or closed', async () => {
    expect(await ada('query Player limit 2 { yearly, owed }')).toEqual([
      { yearly: null, owed: null },
      { yearly: null, owed: null },
    ]);
    expect(await ada('query Player @id == 1 { yearly }')).toEqual({ yearly: 1200 });
  });

  it('does not see a masked field of an embeddable', async () => {
    expect(await ada('query Player @id == 2 { where }')).toEqual({ where: 't2 null' });
  });
});

describe('a default order', () => {
  it('takes a masked value for null, and passes over a closed one', async () => {
    expect(await ada('query Player {}')).toEqual([2, 3, 1]);
    expect(await ada('query Club { players }')).toEqual([{ players: [2, 3, 1] }]);
  });

  it('puts no masked value into a cursor', async () => {
    const code = 'query Player limit 1 after ?c with cursors {}';
    const before = await ada(code, { c: null });
    await app.sql('update player set wage = 7 where id = 2');
    expect(await ada(code, { c: null })).toEqual(before);
    expect((await ada(code, { c: before.next })).items).toEqual([3]);
  });
});
