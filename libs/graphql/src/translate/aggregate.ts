import { getNamedType, type GraphQLObjectType } from 'graphql';
import type { syntax } from '#language';
import { roleOf } from '../schema/roles.js';
import { filterOf } from './clauses.js';
import { callOf, pathOf, valueItem } from './nodes.js';
import type { Reading, SelectedField, Translation } from './translation.js';
import { constant, objectWriter, type Property, property } from './writers.js';

/** A group without keys, with an item for each aggregate of each field. */
export function readAggregate(translation: Translation, field: SelectedField): Reading {
  const { span } = field;
  const items = new Map<string, syntax.Item>();
  const measured = (key: string, measure: string, member?: string): Property => {
    const from = `${measure}(${member ?? ''})`;
    items.set(from, valueItem(from, callOf(measure, member === undefined ? [] : [pathOf([member], span)], span)));
    return property(key, from);
  };
  const objectOf = (parent: SelectedField, propertyOf: (inner: SelectedField) => Property): Property => {
    const type = getNamedType(parent.definition.type) as GraphQLObjectType;
    const properties = translation
      .fieldsOf(type, parent.nodes)
      .map((inner) => (inner.name === '__typename' ? constant(inner.key, type.name) : propertyOf(inner)));
    return { key: parent.key, write: objectWriter(properties, translation.limits) };
  };

  const { write } = objectOf(field, (measure) =>
    measure.name === 'count'
      ? measured(measure.key, 'count')
      : objectOf(measure, ({ key, definition }) => measured(key, measure.name, roleOf(definition).name)),
  );
  // Only an aggregate makes SQL give a row where there is none.
  if (items.size === 0) measured('count', 'count');
  return {
    clauses: { filter: filterOf(translation, field), group: { keys: [], span } },
    items: [...items.values()],
    write: write as Reading['write'],
  };
}
