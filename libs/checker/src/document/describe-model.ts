import type { View } from '../check/environment.js';
import { lineage } from '../model/hierarchy.js';
import type { Entity, Field, Member, Model, Relation } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import type {
  EntityDocument,
  FieldDocument,
  MemberDocument,
  RelationDocument,
  SchemaDocument,
  TypeDocument,
} from './document.js';

const ACTIONS = ['create', 'update'] as const;

export interface DocumentView extends View {
  /** Whether it can be read on some rows and not on others. */
  conditional(subject: Entity | Member): boolean;
  /** False where a rule lets no client write it in that action. */
  writable?(member: Member, action: 'create' | 'update'): boolean;
  may?(entity: Entity): EntityDocument['may'];
  /** What only the mapping tells. */
  is?(member: Member, trait: 'version' | 'polymorphic' | 'ordered'): boolean;
}

/** The model, without any name that the caller may not use. */
export function describeModel(model: Model, view: DocumentView): SchemaDocument {
  const entities = [...model.entities.values()].filter((entity) => showsEntity(entity, view));
  return {
    version: 1,
    masters: entities.filter(({ role }) => role === 'master').map(({ name }) => name),
    all: byName(entities.map((entity) => describeEntity(entity, view))),
    functions: [...model.functions.values()].map(({ name, args, returns }) => ({
      name,
      args: args.map((type) => describeValueType(type, view)),
      returns: describeValueType(returns, view),
    })),
  };
}

function showsEntity(entity: Entity, view: View): boolean {
  return entity.role !== 'hidden' && view.entity(entity);
}

function showsMember(member: Member, view: View): boolean {
  return !member.hidden && view.member(member) && (member.kind === 'field' || showsEntity(member.target, view));
}

function describeEntity(entity: Entity, view: DocumentView): EntityDocument {
  const members = [...new Set(entity.members.values())].filter((member) => showsMember(member, view));
  const fields = members.filter((member) => member.kind === 'field');
  const relations = members.filter((member) => member.kind === 'relation');
  const describeRelations = (many: boolean): Record<string, RelationDocument> =>
    byName(relations.filter((each) => each.many === many).map((each) => describeRelation(each, entity, view)));
  const describeKeys = (keys: Entity['uniqueKeys']): string[][] =>
    keys.filter((key) => key.every((member) => members.includes(member))).map((key) => key.map(({ name }) => name));
  const partialKeys = describeKeys(entity.partialKeys);
  return {
    name: entity.name,
    type: entity.role === 'detail' ? 'detail' : 'master',
    id: entity.key && describeValueType(entity.key, view),
    idInput: flag([...entity.members.values()].some(({ primary, input, hidden }) => primary && input && hidden)),
    fields: byName(fields.map((field) => describeField(field, entity, view))),
    refs: describeRelations(false),
    cols: describeRelations(true),
    uniqueKeys: describeKeys(entity.uniqueKeys),
    partialKeys: partialKeys.length > 0 ? partialKeys : undefined,
    base: lineage(entity).find((each) => each !== entity && showsEntity(each, view))?.name,
    abstract: flag(entity.abstract),
    readonly: flag(entity.readonly),
    may: view.may?.(entity),
    description: entity.description,
  };
}

function describeMember(member: Member, entity: Entity, view: DocumentView): MemberDocument {
  const single = member.kind === 'field' || !member.many;
  const actions = ACTIONS.filter((action) => member.input && view.writable?.(member, action) !== false);
  const input = actions.length > 0;
  const targetHides = member.kind === 'relation' && member.role !== 'parent' && view.conditional(member.target);
  // A detail needs its owner, also where the owner holds the key and the detail's own property may be null.
  const required = member.required || member === entity.parent;
  return {
    name: member.name,
    input,
    only: actions.length === 1 ? actions[0] : undefined,
    optional: flag(single && !(actions.includes('create') && required) && (input || member.nullable)),
    nullable: flag(member.nullable),
    masked: flag(single && (view.conditional(member) || targetHides)),
    unique: flag(entity.uniqueKeys.some((key) => key.length === 1 && key[0] === member)),
    primary: flag(member.primary),
    description: member.description,
  };
}

function describeField(field: Field, entity: Entity, view: DocumentView): FieldDocument {
  return {
    ...describeMember(field, entity, view),
    type: field.type.kind,
    valueType: describeValueType(field.type, view),
    lazy: flag(field.lazy),
    computed: flag(field.needs !== undefined),
    version: flag(view.is?.(field, 'version')),
    polymorphic: flag(view.is?.(field, 'polymorphic')),
    serializer: field.serializer,
  };
}

function describeRelation(relation: Relation, entity: Entity, view: DocumentView): RelationDocument {
  const { role, target, inverse } = relation;
  return {
    ...describeMember(relation, entity, view),
    type: role === 'owned' ? 'owned' : 'linked',
    ref: target.name,
    parent: flag(role === 'parent'),
    ordered: flag(view.is?.(relation, 'ordered')),
    inverse: inverse && showsMember(inverse, view) ? inverse.name : undefined,
  };
}

function describeValueType(type: ValueType, view: DocumentView): TypeDocument {
  switch (type.kind) {
    case 'array':
      return { kind: 'array', item: describeValueType(type.item, view) };
    case 'tuple':
      return { kind: 'tuple', items: type.items.map((item) => describeValueType(item, view)) };
    case 'embeddable': {
      const fields = [...type.fields.values()].filter((field) => showsMember(field, view));
      return { kind: 'embeddable', fields: byName(fields.map((field) => describeField(field, field.entity, view))) };
    }
    case 'custom':
      return { kind: 'custom', stored: describeValueType(type.stored, view) };
    default:
      return type;
  }
}

function flag(on?: boolean): true | undefined {
  return on || undefined;
}

function byName<T extends { readonly name: string }>(items: readonly T[]): Record<string, T> {
  return Object.fromEntries(items.map((item) => [item.name, item]));
}
