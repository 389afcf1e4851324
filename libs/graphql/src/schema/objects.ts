import {
  GraphQLBoolean,
  type GraphQLFieldConfig,
  GraphQLID,
  GraphQLInt,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLString,
} from 'graphql';
import type { MemberDocument } from '#checker';
import { embeddedFields, lineage, type NamedEntity, type NamedField } from './entities.js';
import { type Measure, measuresOf } from './measures.js';
import { orderByOf } from './order-by.js';
import { byName, type Fields, listOf, type Registry, required } from './registry.js';
import { standsFor } from './roles.js';
import { leafOf, SCALARS } from './scalars.js';
import { whereOf } from './where.js';

type FieldConfig = GraphQLFieldConfig<unknown, unknown>;
type RowType = GraphQLObjectType | GraphQLInterfaceType;

const GLOBAL_ID: FieldConfig = {
  type: required(GraphQLID),
  description: 'Identifies the row among all entities.',
  extensions: standsFor('value', '@gid'),
};

export const Node = new GraphQLInterfaceType({ name: 'Node', fields: { id: GLOBAL_ID } });

export const PageInfo = new GraphQLObjectType({
  name: 'PageInfo',
  fields: {
    hasNextPage: { type: required(GraphQLBoolean) },
    hasPreviousPage: { type: required(GraphQLBoolean) },
    startCursor: { type: GraphQLString },
    endCursor: { type: GraphQLString },
  },
});

/** The entity whose rows an object type describes. */
export function entityOf({ extensions }: GraphQLObjectType): NamedEntity {
  return extensions.entity as NamedEntity;
}

/** An interface for a base class, and otherwise an object. */
export function typeOf(registry: Registry, entity: NamedEntity): RowType {
  const { typeName: name, base } = entity;
  return registry.once(name, () => {
    const config = { name, ...rowConfig(registry, entity, base) };
    return isBase(entity) ? new GraphQLInterfaceType(config) : new GraphQLObjectType(config);
  });
}

/** The type of the rows that have exactly this class. */
export function objectOf(registry: Registry, entity: NamedEntity): GraphQLObjectType | undefined {
  if (entity.document.abstract) return undefined;
  if (!isBase(entity)) return typeOf(registry, entity) as GraphQLObjectType;
  const make = (name: string): GraphQLObjectType =>
    new GraphQLObjectType({ name, ...rowConfig(registry, entity, entity) });
  return registry.derived(entity, 'Row', make);
}

function isBase({ document, subclasses }: NamedEntity): boolean {
  return document.abstract === true || subclasses.length > 0;
}

function rowConfig(registry: Registry, entity: NamedEntity, base: NamedEntity | undefined) {
  const bases = (): GraphQLInterfaceType[] =>
    (base ? lineage(base) : []).map((each) => typeOf(registry, each) as GraphQLInterfaceType);
  return {
    description: entity.document.description,
    extensions: { entity },
    interfaces: () => (entity.rowId ? [Node, ...bases()] : bases()),
    fields: () => rowFields(registry, entity),
  };
}

function rowFields(registry: Registry, entity: NamedEntity): Fields {
  const fields: Fields = {
    ...(entity.rowId && { id: GLOBAL_ID }),
    ...valueFields(registry, entity.fields),
    ...byName(entity.references, ({ document }) => ({
      type: orNull(typeOf(registry, registry.target(document)), document),
      description: document.description,
      extensions: standsFor('row', document.name),
    })),
  };
  for (const { name, connection, aggregate, document } of entity.collections) {
    const target = registry.target(document);
    fields[name] = { ...listField(registry, target, document.name), description: document.description };
    if (target.rowId) fields[connection] = connectionField(registry, target, document.name);
    fields[aggregate] = aggregateField(registry, target, document.name);
  }
  return fields;
}

function valueFields(registry: Registry, fields: readonly NamedField[]): Fields {
  return byName(fields, (field) => ({
    type: valueType(registry, field),
    description: field.document.description,
    extensions: standsFor('value', field.document.name),
  }));
}

function valueType(registry: Registry, field: NamedField): GraphQLOutputType {
  const { document } = field;
  if (document.serializer) return SCALARS.json;
  const inner = embeddedFields(field);
  const item = inner ? registry.object(field, '', () => valueFields(registry, inner)) : leafOf(registry, field);
  // An array's column can hold null items.
  return orNull(document.type !== 'array' ? item : inner ? listOf(item) : new GraphQLList(item), document);
}

function orNull(type: Parameters<typeof required>[0], { nullable, masked }: MemberDocument): GraphQLOutputType {
  return (nullable || masked ? type : required(type)) as GraphQLOutputType;
}

/** `name` is that of the collection or, on a root field, of the entity. */
export function listField(registry: Registry, entity: NamedEntity, name: string): FieldConfig {
  return {
    type: required(listOf(typeOf(registry, entity))),
    args: { ...listArguments(registry, entity), limit: { type: GraphQLInt }, offset: { type: GraphQLInt } },
    extensions: standsFor('list', name),
  };
}

export function connectionField(registry: Registry, entity: NamedEntity, name: string): FieldConfig {
  const edge = registry.object(entity, 'Edge', () => ({
    cursor: { type: required(GraphQLString) },
    node: { type: required(typeOf(registry, entity)) },
  }));
  const connection = registry.object(entity, 'Connection', () => ({
    edges: { type: required(listOf(edge)) },
    nodes: { type: required(listOf(typeOf(registry, entity))) },
    pageInfo: { type: required(PageInfo) },
    totalCount: { type: required(GraphQLInt) },
  }));
  const [count, cursor] = [{ type: GraphQLInt }, { type: GraphQLString }];
  return {
    type: required(connection),
    args: { ...listArguments(registry, entity), first: count, after: cursor, last: count, before: cursor },
    extensions: standsFor('connection', name),
  };
}

export function aggregateField(registry: Registry, entity: NamedEntity, name: string): FieldConfig {
  const measureType = (measure: Measure): GraphQLObjectType =>
    registry.object(entity, measure.suffix, () =>
      byName(measure.fields, (field) => ({
        type: measure.name === 'sum' ? required(measure.typeOf(field)) : measure.typeOf(field),
        extensions: standsFor('value', field.document.name),
      })),
    );
  const aggregate = registry.object(entity, 'Aggregate', () => ({
    count: { type: required(GraphQLInt) },
    ...byName(measuresOf(registry, entity), (measure) => ({ type: required(measureType(measure)) })),
  }));
  return {
    type: required(aggregate),
    args: { where: { type: whereOf(registry, entity) } },
    extensions: standsFor('aggregate', name),
  };
}

function listArguments(registry: Registry, entity: NamedEntity): FieldConfig['args'] {
  return { where: { type: whereOf(registry, entity) }, orderBy: { type: listOf(orderByOf(registry, entity)) } };
}
