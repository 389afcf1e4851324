import { GraphQLEnumType, type GraphQLInputObjectType } from 'graphql';
import type { syntax } from '#language';
import { embeddedFields, isUsable, type NamedEntity, type NamedField } from './entities.js';
import { measuresOf } from './measures.js';
import { byName, inputField, type InputFields, keyField, type Registry } from './registry.js';
import { IN_TREE } from './roles.js';

export const SORT_ORDERS: Readonly<Record<string, Pick<syntax.SortKey, 'direction' | 'nulls'>>> = {
  ASC: { direction: 'asc' },
  DESC: { direction: 'desc' },
  ASC_NULLS_FIRST: { direction: 'asc', nulls: 'first' },
  ASC_NULLS_LAST: { direction: 'asc', nulls: 'last' },
  DESC_NULLS_FIRST: { direction: 'desc', nulls: 'first' },
  DESC_NULLS_LAST: { direction: 'desc', nulls: 'last' },
};

export const SortOrder = new GraphQLEnumType({
  name: 'SortOrder',
  description: 'Under ASC and DESC, null counts as greater than any value.',
  values: Object.fromEntries(Object.keys(SORT_ORDERS).map((value) => [value, { value }])),
  extensions: IN_TREE,
});

/** One sort key. */
export function orderByOf(registry: Registry, entity: NamedEntity): GraphQLInputObjectType {
  const aggregates = entity.collections.map(({ aggregate, document }) => ({ name: aggregate, document }));
  const fields = (): InputFields => ({
    ...fieldOrders(registry, entity.fields),
    ...byName(entity.references, ({ document }) =>
      keyField(orderByOf(registry, registry.target(document)), document.name),
    ),
    ...byName(aggregates, ({ document }) =>
      keyField(aggregateOrder(registry, registry.target(document)), document.name),
    ),
  });
  return registry.input(entity, 'OrderBy', fields, IN_TREE);
}

function fieldOrders(registry: Registry, fields: readonly NamedField[]): InputFields {
  const sortable = fields.filter((field) => isUsable(field) && field.document.type !== 'array');
  return byName(sortable, (field) => {
    const inner = embeddedFields(field);
    const type = inner ? registry.input(field, 'OrderBy', () => fieldOrders(registry, inner), IN_TREE) : SortOrder;
    return keyField(type, field.document.name);
  });
}

function aggregateOrder(registry: Registry, entity: NamedEntity): GraphQLInputObjectType {
  const fields = (): InputFields => ({
    count: inputField(SortOrder, { kind: 'measure', name: 'count' }),
    ...byName(measuresOf(registry, entity), ({ name, suffix, fields }) => {
      const type = registry.input(entity, `${suffix}OrderBy`, () => fieldOrders(registry, fields), IN_TREE);
      return inputField(type, { kind: 'measure', name });
    }),
  });
  return registry.input(entity, 'AggregateOrderBy', fields, IN_TREE);
}
