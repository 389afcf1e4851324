import {
  GraphQLBoolean,
  type GraphQLFieldConfigMap,
  type GraphQLInputFieldConfig,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  type GraphQLNullableType,
  GraphQLObjectType,
} from 'graphql';
import type { RelationDocument, SchemaDocument } from '#checker';
import { type NamedEntity, nameEntities } from './entities.js';
import { Names } from './names.js';
import type { InputRole } from './roles.js';

export type Fields = GraphQLFieldConfigMap<unknown, unknown>;
export type InputFields = Record<string, GraphQLInputFieldConfig>;

/** The types of one schema, each made when it is first needed. */
export class Registry {
  readonly entities: ReadonlyMap<string, NamedEntity>;
  private readonly names: Names;
  private readonly types = new Map<string, GraphQLNamedType>();

  constructor(document: SchemaDocument, reserved: readonly string[]) {
    this.names = new Names(reserved);
    this.entities = nameEntities(document, this.names);
  }

  target({ ref }: RelationDocument): NamedEntity {
    return this.entities.get(ref) as NamedEntity;
  }

  once<T extends GraphQLNamedType>(id: string, make: () => T): T {
    if (!this.types.has(id)) this.types.set(id, make());
    return this.types.get(id) as T;
  }

  /** The type that `suffix` names for an entity, a field or another type. */
  derived<T extends GraphQLNamedType>(owner: Owner, suffix: string, make: (name: string) => T): T {
    return this.once(`${idOf(owner)} ${suffix}`, () => make(this.names.claim(owner.stem + suffix)));
  }

  object(owner: Owner, suffix: string, fields: () => Fields): GraphQLObjectType {
    return this.derived(owner, suffix, (name) => new GraphQLObjectType({ name, fields }));
  }

  input(owner: Owner, suffix: string, fields: () => InputFields, extensions = {}): GraphQLInputObjectType {
    const make = (name: string): GraphQLInputObjectType =>
      new GraphQLInputObjectType({ name, extensions, fields: () => orPlaceholder(fields()) });
    return this.derived(owner, suffix, make);
  }
}

/** Stems need not be unique, so an entity or a field is told apart by its document. */
interface Owner {
  readonly stem: string;
  readonly document?: object;
}

const ids = new WeakMap<object, number>();
let lastId = 0;

function idOf({ stem, document }: Owner): string {
  // The fields of an embeddable are named anew for each use, but keep their type.
  const identity = document && 'valueType' in document ? (document.valueType as object) : document;
  if (identity && !ids.has(identity)) ids.set(identity, ++lastId);
  return `${stem} ${identity ? ids.get(identity) : ''}`;
}

/** GraphQL has no type without fields. */
function orPlaceholder(fields: InputFields): InputFields {
  return Object.keys(fields).length > 0 ? fields : { _: { type: GraphQLBoolean, description: 'Has no effect.' } };
}

export function inputField(type: GraphQLInputType, role: InputRole, description?: string): GraphQLInputFieldConfig {
  return { type, description, extensions: { role } };
}

/** An input field that stands for this key of the language's data. */
export function keyField(type: GraphQLInputType, name: string, description?: string): GraphQLInputFieldConfig {
  return inputField(type, { kind: 'key', name }, description);
}

export function required<T extends GraphQLNullableType>(type: T): GraphQLNonNull<T> {
  return new GraphQLNonNull(type);
}

export function listOf<T extends GraphQLNullableType>(type: T): GraphQLList<GraphQLNonNull<T>> {
  return new GraphQLList(required(type));
}

/** The fields for named items. An item for which `config` gives nothing is left out. */
export function byName<Item extends { readonly name: string }, Config>(
  items: readonly Item[],
  config: (item: Item) => Config | undefined,
): Record<string, Config> {
  const fields: Record<string, Config> = {};
  for (const item of items) {
    const made = config(item);
    if (made) fields[item.name] = made;
  }
  return fields;
}
