import type { Entity, Field, Member, Model, Relation, ValueType } from '../index.js';

type Draft = Entity & { members: Map<string, Member>; subclasses: Entity[] };

const TEXT: ValueType = { kind: 'text' };
const INTEGER: ValueType = { kind: 'integer' };
const FLAGS = { hidden: false, nullable: false, primary: false, input: true, required: false };
const entities = new Map<string, Entity>();

function entity(name: string, more: Partial<Entity> = {}): Draft {
  const members = new Map(more.base?.members);
  const rest = { abstract: false, readonly: false, uniqueKeys: [], partialKeys: [], order: [] };
  const draft = { name, role: 'master', key: INTEGER, members, subclasses: [], ...rest, ...more } as Draft;
  (more.base as Draft | undefined)?.subclasses.push(draft);
  entities.set(name, draft);
  return draft;
}

function fieldOf(owner: Entity, name: string, type: ValueType, more: Partial<Field> = {}): Field {
  return { kind: 'field', name, entity: owner, type, lazy: false, ...FLAGS, ...more };
}

function field(owner: Draft, name: string, type: ValueType, more: Partial<Field> = {}): void {
  owner.members.set(name, fieldOf(owner, name, type, more));
}

function relation(owner: Draft, name: string, target: Entity, many = false): Relation {
  const member: Relation = { kind: 'relation', name, entity: owner, role: 'linked', many, target, order: [], ...FLAGS };
  owner.members.set(name, member);
  return member;
}

const keeper = entity('Keeper');
const pen = entity('Pen');
const animal = entity('Animal', { abstract: true });
const meal = entity('Meal');
const crate = entity('Crate', { key: { kind: 'tuple', items: [TEXT, INTEGER] } });
const census = entity('Census', { key: undefined });
const vault = entity('Vault');
const audit = entity('Audit', { role: 'hidden' });

const home = [fieldOf(keeper, 'town', TEXT), fieldOf(keeper, 'alarm', TEXT, { hidden: true })];
field(keeper, 'id', INTEGER, { primary: true });
field(keeper, 'name', TEXT);
field(keeper, 'salary', { kind: 'decimal', precision: 8, scale: 2 });
field(keeper, 'password', TEXT, { hidden: true });
field(keeper, 'phone', TEXT, { serializer: { raw: false } });
field(keeper, 'story', TEXT, { lazy: true });
field(keeper, 'home', { kind: 'embeddable', fields: new Map(home.map((each) => [each.name, each])) });
relation(keeper, 'boss', keeper);
relation(keeper, 'vault', vault);
relation(keeper, 'audits', audit, true);
field(keeper, 'badge', TEXT, { needs: [relation(keeper, 'pens', pen, true)] });

field(pen, 'name', TEXT);
field(pen, 'area', INTEGER);
field(pen, 'open', { kind: 'boolean' });
field(pen, 'built', { kind: 'date' });
field(pen, 'climate', { kind: 'enum', members: ['dry', 'wet'] });
field(pen, 'tags', { kind: 'array', item: TEXT });
field(pen, 'notes', { kind: 'json' });
relation(pen, 'keeper', keeper);
relation(pen, 'animals', animal, true);

field(animal, 'name', TEXT);
relation(animal, 'pen', pen);
relation(animal, 'meals', meal, true);
field(entity('Bird', { base: animal }), 'span', INTEGER);
field(entity('Fish', { base: animal }), 'depth', INTEGER);

field(meal, 'cost', { kind: 'decimal', precision: 6, scale: 2 });
field(meal, 'grams', { kind: 'bigint' });
field(meal, 'at', { kind: 'datetime' });
relation(meal, 'animal', animal);

field(crate, 'label', TEXT);
field(census, 'heads', INTEGER);
field(audit, 'passed', { kind: 'boolean' });

/** A model with one of everything that the checker treats in its own way. */
export const zoo: Model = {
  entities,
  functions: new Map([['soundslike', { name: 'soundsLike', args: [TEXT, TEXT], returns: { kind: 'boolean' } }]]),
};
