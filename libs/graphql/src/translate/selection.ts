import {
  getNamedType,
  getNullableType,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  isListType,
  isObjectType,
} from 'graphql';
import type { syntax } from '#language';
import { lineage, type NamedEntity } from '../schema/entities.js';
import { entityOf } from '../schema/objects.js';
import { roleOf } from '../schema/roles.js';
import { readAggregate } from './aggregate.js';
import { listClauses } from './clauses.js';
import { readConnection } from './connection.js';
import { aliasFor, pathOf, selectionOf, valueItem } from './nodes.js';
import type { Reading, SelectedField, Translation } from './translation.js';
import { constant, listWriter, objectWriter, type Property, property, type Row, type Writer } from './writers.js';

interface Rows {
  readonly items: readonly syntax.Item[];
  readonly write: Writer;
  /** The engine's object for a row is GraphQL's as it stands. */
  readonly isExact: boolean;
}

interface Entry {
  readonly item: syntax.Item;
  readonly write?: Writer;
}

const TYPE = '@type';

/** What a field that leads to rows asks for, be it a root field or a relation. */
export function readRows(translation: Translation, field: SelectedField): Reading {
  const { kind } = roleOf(field.definition);
  if (kind === 'aggregate') return readAggregate(translation, field);
  if (kind === 'connection')
    return readConnection(translation, field, (inner, prefix) => selectRows(translation, inner, prefix));
  const { items, write, isExact } = selectRows(translation, field, '');
  if (kind !== 'list') return { clauses: {}, items, write: isExact ? undefined : write };
  const clauses = listClauses(translation, field);
  return { clauses, items, write: isExact ? undefined : listWriter(write, translation.limits) };
}

function selectRows(translation: Translation, parent: SelectedField, prefix: string): Rows {
  const type = getNamedType(parent.definition.type);
  if (!isObjectType(type)) return selectSubclasses(translation, parent, type as GraphQLInterfaceType, prefix);
  const entries = translation.fieldsOf(type, parent.nodes).map((field) => {
    const from = prefix + field.key;
    const { item, write }: Entry =
      field.name === '__typename'
        ? { item: valueItem(from, { kind: 'string', value: type.name, span: field.span }) }
        : entryOf(translation, field, from);
    return { item, write, property: property(field.key, from, write) };
  });
  const properties = entries.map((entry) => entry.property);
  return {
    items: entries.map(({ item }) => item),
    write: objectWriter(properties, translation.limits),
    isExact: entries.every(({ write }) => !write),
  };
}

/** What several classes select alike is asked for once, on the nearest base that they share. */
function selectSubclasses(
  translation: Translation,
  { nodes, span }: SelectedField,
  base: GraphQLInterfaceType,
  prefix: string,
): Rows {
  const shared = new Map<string, { item: syntax.Item; property: Property; bases: NamedEntity[] }>();
  const propertyOf = (field: SelectedField, type: GraphQLObjectType): Property => {
    if (field.name === '__typename') return constant(field.key, type.name);
    const bases = lineage(entityOf(type));
    const id = field.nodes.map(({ loc }) => loc?.start).join();
    let entry = shared.get(id);
    if (!entry) {
      const from = `${prefix}${field.key}:${shared.size}`;
      const { item, write } = entryOf(translation, field, from);
      shared.set(id, (entry = { item, property: property(field.key, from, write), bases }));
    }
    entry.bases = entry.bases.filter((each) => bases.includes(each));
    return entry.property;
  };
  const writers = new Map<unknown, Writer>();
  for (const type of translation.operation.schema.getPossibleTypes(base)) {
    const properties = translation.fieldsOf(type, nodes).map((field) => propertyOf(field, type));
    writers.set(entityOf(type).document.name, objectWriter(properties, translation.limits));
  }

  const items = Array.from(shared.values(), ({ item, bases: [nearest] }): syntax.Item => {
    if (!nearest) return item;
    return {
      kind: 'inline',
      entity: { text: nearest.document.name, span },
      selection: selectionOf([item], span),
      span,
    };
  });
  return {
    items: [valueItem(TYPE, pathOf([TYPE], span)), ...items],
    write: (row) => writers.get((row as Row | null)?.[TYPE])?.(row) ?? 'null',
    isExact: false,
  };
}

function entryOf(translation: Translation, field: SelectedField, key: string): Entry {
  const { span } = field;
  const { kind, name } = roleOf(field.definition);
  const path = pathOf([name], span);
  if (kind === 'value') return { item: valueItem(key, path), write: embeddableWriter(translation, field) };
  const { clauses, items, write } = readRows(translation, field);
  const selection = selectionOf(items, span);
  return { item: { kind: 'nested', alias: aliasFor(key, name, span), path, clauses, selection, span }, write };
}

/** An embeddable is read whole, since the language cannot pick from a list of them. Other values need no writer. */
function embeddableWriter(translation: Translation, { definition, nodes }: SelectedField): Writer | undefined {
  const type = getNamedType(definition.type);
  if (!isObjectType(type)) return undefined;
  const properties = translation
    .fieldsOf(type, nodes)
    .map((field) =>
      field.name === '__typename'
        ? constant(field.key, type.name)
        : property(field.key, roleOf(field.definition).name, embeddableWriter(translation, field)),
    );
  const write = objectWriter(properties, translation.limits);
  return isListType(getNullableType(definition.type)) ? listWriter(write, translation.limits) : write;
}
