import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Entity, Member, Relation, ValueType } from '#checker';
import { declaredFilters } from '../access/filter-options.js';
import { Guards } from '../access/guards.js';
import type { Action } from '../request/rules.js';
import { EntityAccess, referenceTo } from './entity-access.js';
import { type AuditedModel, innerFields, markedEntities } from './finding.js';
import { type Allowed, allOf, anyOf } from './requirements.js';
import { sourceOf, sourcesOf } from './source.js';

export interface ExposedEntity extends Readonly<Record<Action, Allowed>> {
  readonly role: 'master' | 'detail';
  readonly owner?: string;
  readonly base?: string;
  readonly guards: readonly string[];
  /** The conditions of the ORM's filters that are on by default. */
  readonly filters: Readonly<Record<string, string>>;
  /** What gives the rows of a virtual entity or a view. */
  readonly expression?: string;
  /** A field of an embeddable is under its path: `home.city`. */
  readonly properties: Readonly<Record<string, ExposedProperty>>;
}

/** What each action needs beyond the entity's own requirements. It is false wherever the entity's is. */
export interface ExposedProperty extends Readonly<Record<PropertyAction, Allowed>> {
  /** A field's type, or a relation's target. A list ends in `[]`. */
  readonly type: string;
  /** The parts of its mapping that decide what it shows, such as a formula or a serializer. */
  readonly mapping?: Readonly<Record<string, string>>;
}

type PropertyAction = Exclude<Action, 'delete'>;
type PropertyAccess = Readonly<Record<PropertyAction, Allowed>>;

/** What clients can reach of each class that has rows, sorted by name. */
export function exposedModel(model: AuditedModel, em: SqlEntityManager): Record<string, ExposedEntity> {
  const [access, guards] = [new EntityAccess(model), new Guards(model.schema)];
  const properties = new Properties(model, access);
  const describe = (entity: Entity): ExposedEntity => {
    const may = (action: Action): Allowed => access.ofClass(entity, action);
    const actions = { read: may('read'), create: may('create'), update: may('update'), delete: may('delete') };
    const { meta } = model.schema.table(entity);
    const filters = declaredFilters(em, meta).filter(([, filter]) => filter.default);
    return {
      role: entity.parent ? 'detail' : 'master',
      ...(entity.parent && { owner: entity.parent.target.name }),
      ...(entity.base && { base: entity.base.name }),
      ...actions,
      guards: guards.of([entity]).map(guardName),
      filters: sortedByKey(filters.map(([name, { cond }]) => [name, sourceOf(cond)])),
      ...sourcesOf({ expression: meta.expression }),
      properties: sortedByKey(properties.of(entity, actions)),
    };
  };
  const concrete = markedEntities(model.schema).filter(({ abstract }) => !abstract);
  return sortedByKey(concrete.map((entity) => [entity.name, describe(entity)]));
}

/** A guard is a class, an instance or a provider's token. */
export function guardName(guard: unknown): string {
  if (typeof guard === 'function') return guard.name;
  return typeof guard === 'object' && guard ? (guard.constructor?.name ?? 'Object') : String(guard);
}

/** By code unit, so that the order does not depend on the locale. */
export function sortedByKey<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
  return Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}

class Properties {
  constructor(
    private readonly model: AuditedModel,
    private readonly access: EntityAccess,
  ) {}

  of(entity: Entity, { read, create, update }: PropertyAccess): [string, ExposedProperty][] {
    const open = { read: read !== false, create: create !== false, update: update !== false };
    const members = [...new Set(entity.members.values())];
    const listed = members.flatMap((member) => this.within(member, member.name, open));
    if (!entity.key) return listed;
    const isGiven = members.some(({ primary, input }) => primary && input);
    return [['@id', { type: typeName(entity.key), ...open, create: open.create && isGiven, update: false }], ...listed];
  }

  private within(member: Member, path: string, outer: PropertyAccess): [string, ExposedProperty][] {
    if (member.hidden) return [];
    const place = `${member.entity.name}.${path}`;
    const own = {
      read: allOf(outer.read, this.read(member, place)),
      create: allOf(outer.create, this.write(member, 'create', place)),
      update: allOf(outer.update, !member.primary, this.write(member, 'update', place)),
    };
    const type = member.kind === 'field' ? typeName(member.type) : `${member.target.name}${member.many ? '[]' : ''}`;
    const inner = innerFields(member).flatMap((field) => this.within(field, `${path}.${field.name}`, own));
    const mapping = this.mappingOf(member);
    return [[path, { type, ...own, ...(Object.keys(mapping).length > 0 && { mapping }) }], ...inner];
  }

  private mappingOf(member: Member): Record<string, string> {
    const { schema } = this.model;
    if (member.kind === 'relation') return sourcesOf({ filters: schema.link(member).property?.filters });
    const { storage, property } = schema.field(member);
    return sourcesOf({
      formula: storage.kind === 'formula' ? storage.sql('t') : undefined,
      needs: member.needs?.map(({ name }) => name),
      serializer: property?.serializer,
      raw: member.serializer?.raw || undefined,
    });
  }

  private read(member: Member, place?: string): Allowed {
    const { access } = this;
    const own = access.ofMember(member, 'read', place);
    if (member.kind === 'field') {
      const needs = member.needs ?? [];
      return allOf(own, ...needs.map((needed) => this.read(needed)));
    }
    // A detail that can be read has met the rules of its owner.
    if (member.role === 'parent') return own;
    const pivot = this.pivotOf(member);
    return allOf(
      own,
      !member.inverse || access.ofMember(member.inverse, 'read'),
      !pivot || access.ofFamily(pivot, 'read'),
      access.ofFamily(member.target, 'read') !== false,
    );
  }

  private write(member: Member, action: 'create' | 'update', place: string): Allowed {
    const { access } = this;
    if (!member.input || this.model.policy.isNeverWritten(member, action)) return false;
    const own = access.ofMember(member, action, place);
    if (member.kind === 'field') return own;
    const { role, target, inverse } = member;
    const { owning, unlisted } = this.model.schema.link(member);
    if (role === 'owned')
      return allOf(own, !inverse || access.ofMember(inverse, action === 'create' ? action : 'write'));
    if (role === 'parent' && action === 'create') return own;
    return allOf(
      own,
      !unlisted,
      !inverse || access.ofMember(inverse, 'update'),
      access.ofFamily(target, 'read') !== false,
      // The row that holds the key is the one that changes.
      owning || referenceTo(access.ofFamily(target, 'update'), 'update', target),
      this.writeOfPivot(member, action),
    );
  }

  /** A link is a row of its pivot entity, and meets its rules where that is marked. */
  private writeOfPivot(relation: Relation, action: 'create' | 'update'): Allowed {
    const pivot = this.pivotOf(relation);
    if (!pivot) return true;
    const may = (change: Action): Allowed => referenceTo(this.access.ofFamily(pivot, change), change, pivot);
    if (action === 'create') return may('create');
    return anyOf([
      ['to add', may('create')],
      ['to remove', may('delete')],
    ]);
  }

  private pivotOf(relation: Relation): Entity | undefined {
    const { join } = this.model.schema.link(relation);
    return join.kind === 'pivot' ? join.entity : undefined;
  }
}

function typeName(type: ValueType): string {
  return type.kind === 'array' ? `${typeName(type.item)}[]` : type.kind;
}
