import { GraphQLEnumType, GraphQLID, GraphQLObjectType, GraphQLSchema, specifiedScalarTypes } from 'graphql';
import type { SchemaDocument } from '#checker';
import { dataOf, idTypeOf } from './data.js';
import type { NamedEntity } from './entities.js';
import { lowerFirst, Names, upperFirst } from './names.js';
import { aggregateField, connectionField, listField, Node, objectOf, PageInfo, typeOf } from './objects.js';
import { SortOrder } from './order-by.js';
import { byName, type Fields, listOf, Registry, required } from './registry.js';
import { IN_TREE, standsFor } from './roles.js';
import { SCALARS } from './scalars.js';
import { whereOf } from './where.js';

const FIXED_TYPES = [...specifiedScalarTypes, ...Object.values(SCALARS), Node, PageInfo, SortOrder];
const RESERVED = ['Query', 'Mutation', 'Subscription', ...FIXED_TYPES.map(({ name }) => name)];

/** The schema of one view. Its fields have no resolvers: each says what it stands for in the language. */
export function buildSchema(document: SchemaDocument, hasSubscriptions: boolean): GraphQLSchema {
  const registry = new Registry(document, RESERVED);
  const entities = [...registry.entities.values()];
  const root = (name: string, fields: Fields): GraphQLObjectType | undefined =>
    Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined;
  const queries = queryFields(registry, entities);
  return new GraphQLSchema({
    query: root('Query', queries),
    mutation: root('Mutation', mutationFields(registry, entities)),
    subscription: hasSubscriptions ? root('Subscription', queries) : undefined,
    types: entities.flatMap((entity) => objectOf(registry, entity) ?? []),
    assumeValid: true,
  });
}

function queryFields(registry: Registry, entities: readonly NamedEntity[]): Fields {
  const names = new Names(['node']);
  const fields: Fields = {
    node: { type: Node, args: { id: { type: required(GraphQLID) } }, extensions: standsFor('node', '@node') },
  };
  // These choose first, so that an entity called `AlbumList` keeps its name.
  for (const entity of entities.filter(({ rowId }) => rowId)) {
    fields[names.claim(lowerFirst(entity.stem))] = {
      type: typeOf(registry, entity),
      args: { rowId: { type: required(idTypeOf(registry, entity)) } },
      extensions: standsFor('row', entity.document.name),
    };
  }
  for (const entity of entities) {
    const [stem, { name }] = [lowerFirst(entity.stem), entity.document];
    fields[names.claim(`${stem}List`)] = listField(registry, entity, name);
    if (entity.rowId) fields[names.claim(`${stem}Connection`)] = connectionField(registry, entity, name);
    fields[names.claim(`${stem}Aggregate`)] = aggregateField(registry, entity, name);
  }
  return fields;
}

/** Only those that the rules may allow. */
function mutationFields(registry: Registry, entities: readonly NamedEntity[]): Fields {
  const names = new Names();
  const fields: Fields = {};
  for (const entity of entities.filter(({ rowId }) => rowId)) {
    const { name, may, abstract } = entity.document;
    const add = (verb: 'create' | 'update' | 'delete' | 'upsert', args: Fields[string]['args']): void => {
      const field = { type: typeOf(registry, entity), args, extensions: standsFor(verb, name) };
      fields[names.claim(verb + upperFirst(entity.stem))] = field;
    };
    const data = (mode: 'create' | 'update' | 'upsert') => ({ type: required(dataOf(registry, entity, mode)) });
    const rowId = { type: required(idTypeOf(registry, entity)) };
    const where = { type: whereOf(registry, entity), description: 'If it does not hold, the answer is a CONFLICT.' };
    const creates = may?.create && !abstract;
    if (creates) add('create', { data: data('create') });
    if (may?.update) add('update', { rowId, data: data('update'), where });
    if (may?.delete) add('delete', { rowId, where });
    if (creates && may.update)
      add('upsert', { by: { type: required(listOf(keyPartOf(registry, entity))) }, data: data('upsert') });
  }
  return fields;
}

/** The members that are part of a unique key. */
function keyPartOf(registry: Registry, entity: NamedEntity): GraphQLEnumType {
  const { uniqueKeys, partialKeys = [] } = entity.document;
  const parts = new Set(['@id', ...uniqueKeys.flat(), ...partialKeys.flat()]);
  const names = new Names(['true', 'false', 'null']);
  const members = [...entity.fields, ...entity.references]
    .filter(({ document }) => parts.has(document.name))
    .map(({ name, document }) => ({ name: names.claim(name), value: document.name }));
  const values = byName(members, ({ value }) => ({ value }));
  return registry.derived(entity, 'KeyPart', (name) => new GraphQLEnumType({ name, values, extensions: IN_TREE }));
}
