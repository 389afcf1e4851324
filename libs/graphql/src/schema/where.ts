import {
  GraphQLBoolean,
  GraphQLID,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLInt,
  GraphQLList,
  GraphQLString,
} from 'graphql';
import { embeddedFields, isUsable, type NamedEntity, type NamedField } from './entities.js';
import { type Measure, measuresOf } from './measures.js';
import { byName, type InputFields, keyField, listOf, type Registry } from './registry.js';
import { type Leaf, leafOf, SCALARS } from './scalars.js';

const ORDERED = ['Int', 'Float', 'String', 'BigInt', 'Decimal', 'UUID', 'Date', 'Time', 'DateTime', 'Duration'];
const TEXT_TESTS = ['like', 'ilike', 'contains', 'icontains', 'startsWith', 'endsWith', 'search'];

/** A filter as data, whose operators have no `$`. */
export function whereOf(registry: Registry, entity: NamedEntity): GraphQLInputObjectType {
  const where: GraphQLInputObjectType = registry.input(entity, 'Where', () => ({
    ...(entity.rowId && { id: keyField(leafFilter(registry, GraphQLID), '@gid') }),
    ...fieldFilters(registry, entity.fields),
    ...byName(entity.references, ({ document }) =>
      keyField(whereOf(registry, registry.target(document)), document.name),
    ),
    ...byName(entity.collections, ({ document }) =>
      keyField(collectionFilter(registry, registry.target(document)), document.name),
    ),
    ...operators(['and', 'or'], listOf(where)),
    ...operators(['not'], where),
  }));
  return where;
}

function fieldFilters(registry: Registry, fields: readonly NamedField[]): InputFields {
  return byName(fields.filter(isUsable), (field) => {
    const type = fieldFilter(registry, field);
    return type && keyField(type, field.document.name);
  });
}

function fieldFilter(registry: Registry, field: NamedField): GraphQLInputType | undefined {
  const { type } = field.document;
  const inner = embeddedFields(field);
  if (inner) return type === 'array' ? undefined : registry.input(field, 'Where', () => fieldFilters(registry, inner));
  const leaf = leafOf(registry, field);
  if (type !== 'array') return leafFilter(registry, leaf);
  return registry.input({ stem: leaf.name }, 'ArrayFilter', () =>
    operators(['eq', 'ne', 'contains', 'contained', 'overlap'], new GraphQLList(leaf)),
  );
}

function leafFilter(registry: Registry, leaf: Leaf): GraphQLInputObjectType {
  return registry.input({ stem: leaf.name }, 'Filter', () => ({
    ...operators(['eq', 'ne'], leaf),
    ...(leaf !== GraphQLBoolean && operators(['in', 'nin'], new GraphQLList(leaf))),
    ...(ORDERED.includes(leaf.name) && {
      ...operators(['gt', 'gte', 'lt', 'lte'], leaf),
      ...operators(['between'], listOf(leaf)),
    }),
    ...(leaf === GraphQLString && operators(TEXT_TESTS, leaf)),
    ...(leaf === SCALARS.json && {
      ...operators(['contains', 'contained'], leaf),
      ...operators(['hasKey'], GraphQLString),
      ...operators(['hasKeys', 'hasSomeKeys'], listOf(GraphQLString)),
    }),
  }));
}

function collectionFilter(registry: Registry, entity: NamedEntity): GraphQLInputObjectType {
  const measureFilter = ({ suffix, fields, typeOf }: Measure): GraphQLInputObjectType =>
    registry.input(entity, `${suffix}Where`, () =>
      byName(fields, (field) => keyField(leafFilter(registry, typeOf(field)), field.document.name)),
    );
  return registry.input(entity, 'ListWhere', () => ({
    ...operators(['some', 'none', 'every'], whereOf(registry, entity)),
    count: keyField(leafFilter(registry, GraphQLInt), '$size'),
    ...byName(measuresOf(registry, entity), (measure) => keyField(measureFilter(measure), `$${measure.name}`)),
  }));
}

function operators(names: readonly string[], type: GraphQLInputType): InputFields {
  return Object.fromEntries(names.map((name) => [name, keyField(type, `$${name}`)]));
}
