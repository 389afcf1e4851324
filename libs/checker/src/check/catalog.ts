import { didYouMean, FcError, type Span, type syntax } from '#language';
import { family } from '../model/hierarchy.js';
import type { Entity, Field, Member } from '../model/model.js';
import type { EmbeddableType } from '../model/value-type.js';
import type { Environment } from './environment.js';
import { shorten } from './errors.js';
import { forbid } from './forbidden.js';

const META_NAMES = ['@id', '@type', '@gid'];
const LISTED_NAMES = 16;
const COUNTING = 'Count rows with a function, as in n: count(tracks).';
const NO_OPERATION_NAME = 'Use an entity that the schema lists. Unlike in GraphQL, a query has no operation name.';
const CLOCK = 'The present time is now(), and its date today().';
const NO_WRAPPER = 'A list has no wrapper: put the fields straight into its { }.';
const HABITS = new Map([
  ['__typename', 'Did you mean "@type"?'],
  ['count', COUNTING],
  ['length', COUNTING],
  ['current_date', CLOCK],
  ['current_timestamp', CLOCK],
  ['ancestors', 'Repeat a reference with deep, as in above: deep(parent) { name }.'],
  ['descendants', 'Repeat a collection with deep, as in below: deep(children) { name }.'],
  ['edges', NO_WRAPPER],
  ['nodes', NO_WRAPPER],
  ['undefined', 'Write null.'],
  ['totalCount', 'Put "with total" before the { } of the list.'],
]);

/** What else a name that is not a member might have meant. */
interface NameHints {
  readonly keys?: Iterable<string>;
  readonly enclosing?: Entity;
  readonly mayBeText?: boolean;
  /** Those that could stand in its place. */
  readonly keywords?: readonly string[];
}

/** The model's names as one caller sees them, and a record of those that a statement reads. */
export class Catalog {
  readonly reads = new Map<Entity, Set<string>>();

  constructor(private readonly environment: Environment) {}

  findEntity(name: string): Entity | undefined {
    const entity = this.environment.model.entities.get(name);
    return entity && this.exists(entity) ? entity : undefined;
  }

  findMember(entity: Entity, name: string): Member | undefined {
    const member = entity.members.get(name);
    return member && this.memberExists(member) ? member : undefined;
  }

  entity(name: syntax.Name): Entity {
    const entity = this.findEntity(name.text);
    if (entity) return entity;
    const names = this.forHints.readableEntities().map((each) => each.name);
    const near = didYouMean(name.text, names) ?? didYouMean(name.text.replace(/s$/, ''), names);
    throw unknownName(`There is no entity "${shorten(name.text)}".`, name, near ?? NO_OPERATION_NAME);
  }

  member(entity: Entity, name: syntax.Name, around: NameHints = {}): Member {
    const member = this.findMember(entity, name.text);
    if (member) return member;
    const { forHints } = this;
    const hint = forHints.canReadEntity(entity) ? forHints.memberHint(entity, name.text, around) : undefined;
    throw unknownName(`${entity.name} has no field "${shorten(name.text)}".`, name, hint);
  }

  /** A field of an embeddable, checked for reading. */
  embedded(entity: Entity, owner: string, type: EmbeddableType, name: syntax.Name): Field {
    const field = type.fields.get(name.text);
    if (!field || !this.memberExists(field)) {
      const names = this.forHints.readableFields(type).map((each) => each.name);
      throw unknownName(`"${owner}" has no field "${shorten(name.text)}".`, name, didYouMean(name.text, names));
    }
    this.assertReadable(entity, field, name.span);
    return field;
  }

  readableEntities(): Entity[] {
    return [...this.environment.model.entities.values()].filter((entity) => this.canReadEntity(entity));
  }

  readableFields(owner: Entity | EmbeddableType): Field[] {
    const members: Member[] = [...('members' in owner ? owner.members : owner.fields).values()];
    return members.filter((member): member is Field => member.kind === 'field' && this.canRead(member));
  }

  canReadEntity(entity: Entity): boolean {
    return this.exists(entity) && this.environment.view.entity(entity);
  }

  /** Refuses what the caller may not read, and records the rest. A relation touches its target too. */
  touch(entity: Entity, member?: Member, span?: Span): void {
    if (!this.environment.view.entity(entity)) {
      throw forbid(`You may not read ${entity.name}.`, { entity, action: 'read' }, { span });
    }
    if (member) this.assertReadable(entity, member, span);
    this.record(entity, member);
    if (member?.kind !== 'field') return;
    for (const need of member.needs ?? []) if (need.kind === 'relation') this.record(entity, need);
  }

  assertReadable(entity: Entity, member: Member, span?: Span): void {
    if (this.isAllowed(member)) return;
    throw forbid(`You may not read "${member.name}" of ${entity.name}.`, { entity, member, action: 'read' }, { span });
  }

  private get forHints(): Catalog {
    const view = this.environment.view.forHints?.();
    return view ? new Catalog({ ...this.environment, view }) : this;
  }

  private record(entity: Entity, member?: Member): void {
    const names = this.reads.get(entity) ?? new Set<string>();
    this.reads.set(entity, member ? names.add(member.name) : names);
    if (member?.kind === 'relation') this.record(member.target);
  }

  private memberHint(entity: Entity, name: string, around: NameHints): string {
    const { keys = [], enclosing, mayBeText, keywords = [] } = around;
    const names = [...entity.members].filter(([, each]) => this.canRead(each)).map(([key]) => key);
    const outer = enclosing?.members.get(name);
    if (outer && this.canRead(outer)) return `For the field of the enclosing row, write ^.${name}.`;
    return (
      this.subclassHint(entity, name) ??
      dataKeyHint(name, names) ??
      didYouMean(name, [...names, ...keys, ...META_NAMES, ...keywords]) ??
      this.entityHint(entity, name) ??
      HABITS.get(name) ??
      HABITS.get(name.toLowerCase()) ??
      `${mayBeText ? 'If it is text, put it in quotes. ' : ''}${thereAre(['@id', ...names])}`
    );
  }

  private entityHint(entity: Entity, name: string): string | undefined {
    const named = this.findEntity(name);
    if (!named || !this.canReadEntity(named)) return undefined;
    if (named === entity) return `Name its fields directly, without "${name}".`;
    return `Follow a relation to ${name}, or use its rows in a function: some(${name}, city == ^.city), count(${name}).`;
  }

  private subclassHint(entity: Entity, name: string): string | undefined {
    const owner = family(entity).find((each) => {
      const member = each.members.get(name);
      return member && this.canReadEntity(each) && this.canRead(member);
    });
    return owner && `Only ${owner.name} has it: query ${owner.name}, or select "... on ${owner.name} { ${name} }".`;
  }

  private canRead(member: Member): boolean {
    return this.memberExists(member) && this.isAllowed(member);
  }

  private isAllowed(member: Member): boolean {
    const { view } = this.environment;
    return view.member(member) && (member.kind === 'field' || view.entity(member.target));
  }

  private exists(entity: Entity): boolean {
    return entity.role !== 'hidden' || this.environment.audience === 'rule';
  }

  private memberExists(member: Member): boolean {
    if (this.environment.audience === 'rule') return true;
    return !member.hidden && (member.kind === 'field' || this.exists(member.target));
  }
}

/** For the ways in which other libraries write the keys of a filter object or a sort list. */
function dataKeyHint(name: string, names: readonly string[]): string | undefined {
  if (name.startsWith('-') && names.includes(name.slice(1))) return `To sort downwards, write "${name.slice(1)} desc".`;
  const [first = '', second] = name.split('.');
  if (second === undefined || !names.includes(first)) return undefined;
  return `A filter object nests its keys: { "${first}": { "${shorten(second)}": ... } }. In text, a path takes no backticks.`;
}

function thereAre(names: readonly string[]): string {
  return `There are: ${names.slice(0, LISTED_NAMES).join(', ')}${names.length > LISTED_NAMES ? ', ...' : '.'}`;
}

export function unknownName(message: string, name: syntax.Name, hint: string | undefined): FcError {
  return new FcError('UNKNOWN_NAME', message, { span: name.span, hint });
}
