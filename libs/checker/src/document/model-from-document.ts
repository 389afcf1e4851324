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

type Mutable<T> = { -readonly [K in keyof T]: T[K] };
type ModelDraft = Mutable<Entity> & { members: Map<string, Member>; subclasses: Entity[] };

/** A model to check texts against, away from the server. What a rule can mask is nullable in it. */
export function modelFromDocument(document: SchemaDocument): Model {
  if (document.version !== 1) throw new Error('This schema document is from another version of FatCoach.');
  const described = basesFirst(document);
  const entities = new Map(described.map((each) => [each.name, emptyEntity(each)]));
  const named = (name: string): ModelDraft => {
    const entity = entities.get(name);
    if (!entity) throw new Error(`The schema document refers to "${name}" and does not describe it.`);
    return entity;
  };
  for (const each of described) fillEntity(named(each.name), each, named);
  for (const each of described) pairRelations(named(each.name), each);

  const functions = document.functions.map(({ name, args, returns }) => ({
    name,
    args: args.map((type) => typeFrom(type)),
    returns: typeFrom(returns),
  }));
  return { entities, functions: new Map(functions.map((fn) => [fn.name.toLowerCase(), fn])) };
}

function basesFirst({ all }: SchemaDocument): EntityDocument[] {
  const depth = (entity?: EntityDocument): number => (entity?.base === undefined ? 0 : 1 + depth(all[entity.base]));
  return Object.values(all).sort((a, b) => depth(a) - depth(b));
}

function emptyEntity(document: EntityDocument): ModelDraft {
  return {
    name: document.name,
    role: document.type,
    key: document.id && typeFrom(document.id),
    idInput: document.idInput,
    members: new Map(),
    subclasses: [],
    abstract: document.abstract === true,
    readonly: document.readonly === true,
    uniqueKeys: [],
    partialKeys: [],
    order: [],
    description: document.description,
  };
}

function fillEntity(entity: ModelDraft, document: EntityDocument, named: (name: string) => ModelDraft): void {
  const base = document.base === undefined ? undefined : named(document.base);
  entity.base = base;
  base?.subclasses.push(entity);

  const own = [
    ...Object.values(document.fields).map((field) => fieldFrom(field, entity)),
    ...Object.values(document.refs).map((ref) => relationFrom(ref, entity, named(ref.ref), false)),
    ...Object.values(document.cols).map((col) => relationFrom(col, entity, named(col.ref), true)),
  ];
  for (const member of own.map((each) => base?.members.get(each.name) ?? each)) {
    entity.members.set(member.name, member);
    if (member.kind === 'relation' && member.role === 'parent') entity.parent = member;
  }
  if (entity.parent) entity.members.set('@parent', entity.parent);
  const membersOf = (key: readonly string[]): Member[] => key.flatMap((name) => entity.members.get(name) ?? []);
  entity.uniqueKeys = document.uniqueKeys.map(membersOf);
  entity.partialKeys = (document.partialKeys ?? []).map(membersOf);
}

function pairRelations(entity: Entity, { refs, cols }: EntityDocument): void {
  for (const { name, inverse } of [...Object.values(refs), ...Object.values(cols)]) {
    const relation = entity.members.get(name) as Mutable<Relation>;
    const other = inverse === undefined ? undefined : relation.target.members.get(inverse);
    if (other?.kind === 'relation') relation.inverse = other;
  }
}

function memberFrom(document: MemberDocument, entity: Entity): Omit<Field, 'kind' | 'type' | 'lazy'> {
  return {
    name: document.name,
    entity,
    hidden: false,
    nullable: document.nullable === true || document.masked === true,
    primary: document.primary === true,
    input: document.input,
    required: document.input && !document.optional,
    description: document.description,
  };
}

function fieldFrom(document: FieldDocument, entity: Entity): Field {
  return {
    ...memberFrom(document, entity),
    kind: 'field',
    type: typeFrom(document.valueType, entity),
    lazy: document.lazy === true,
    needs: document.computed && [],
    serializer: document.serializer,
  };
}

function relationFrom(document: RelationDocument, entity: Entity, target: Entity, many: boolean): Relation {
  const member = memberFrom(document, entity);
  const role = document.parent ? 'parent' : document.type;
  return { ...member, kind: 'relation', role, many, target, required: member.required && !many, order: [] };
}

/** Only a field's type can hold an embeddable, whose own fields belong to that field's `entity`. */
function typeFrom(type: TypeDocument, entity?: Entity): ValueType {
  switch (type.kind) {
    case 'array':
      return { kind: 'array', item: typeFrom(type.item, entity) };
    case 'tuple':
      return { kind: 'tuple', items: type.items.map((item) => typeFrom(item)) };
    case 'embeddable': {
      const fields = entity ? Object.values(type.fields).map((field) => fieldFrom(field, entity)) : [];
      return { kind: 'embeddable', fields: new Map(fields.map((field) => [field.name, field])) };
    }
    case 'custom':
      return { kind: 'custom', stored: typeFrom(type.stored) };
    default:
      return type;
  }
}
