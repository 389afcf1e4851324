import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLFloat,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
  Kind,
  valueFromASTUntyped,
} from 'graphql';
import type { TypeDocument } from '#checker';
import type { NamedField } from './entities.js';
import { isName } from './names.js';
import type { Registry } from './registry.js';

export type Leaf = GraphQLScalarType | GraphQLEnumType;

const NOT_MEMBERS = ['true', 'false', 'null'];

/** Its values pass as they are. The engine checks them, and names the field that a wrong one is for. */
function scalar(name: string, description: string): GraphQLScalarType {
  return new GraphQLScalarType({ name, description });
}

/** A literal is kept as text, so that no digit is lost. */
function exactScalar(name: string, description: string): GraphQLScalarType {
  return new GraphQLScalarType({
    name,
    description,
    parseValue: (value) => value,
    parseLiteral: (node, variables) =>
      node.kind === Kind.INT || node.kind === Kind.FLOAT ? node.value : valueFromASTUntyped(node, variables),
  });
}

export const SCALARS = {
  bigint: exactScalar('BigInt', 'A whole number, as a string unless the entity holds it as a number.'),
  decimal: exactScalar('Decimal', 'An exact number, as a string unless the entity holds it as a number.'),
  uuid: scalar('UUID', 'A UUID, as a string.'),
  date: scalar('Date', 'A day, as in "2024-03-09".'),
  time: scalar('Time', 'A time of day, as in "08:30:00".'),
  datetime: scalar('DateTime', 'An instant, as in "2024-03-09T08:30:00.000Z".'),
  interval: scalar('Duration', 'A length of time, as in "P3DT4H".'),
  bytes: scalar('Bytes', 'Binary data, in Base64.'),
  tuple: scalar('CompositeKey', 'The parts of a key, as a list.'),
  json: scalar('JSON', 'Any JSON value.'),
} as const;

/** The type of a field's value or, for an array, of its items. */
export function leafOf(registry: Registry, field: NamedField, type = field.document.valueType): Leaf {
  switch (type.kind) {
    case 'integer':
      return GraphQLInt;
    case 'float':
      return GraphQLFloat;
    case 'text':
      return GraphQLString;
    case 'boolean':
      return GraphQLBoolean;
    case 'enum':
      return enumOf(registry, field, type.members);
    case 'array':
      return type.item.kind === 'array' ? SCALARS.json : leafOf(registry, field, type.item);
    case 'custom':
    case 'embeddable':
      return SCALARS.json;
    default:
      return SCALARS[type.kind];
  }
}

/** Values keep their JSON form, so an enum whose members are not all names is a scalar. */
function enumOf(registry: Registry, field: NamedField, members: readonly (string | number)[]): Leaf {
  if (members.every((each) => typeof each === 'number'))
    return members.every((each) => each === (each | 0)) ? GraphQLInt : GraphQLFloat;
  if (!members.every((each) => typeof each === 'string')) return SCALARS.json;
  if (!members.every((each) => isName(each) && !NOT_MEMBERS.includes(each))) return GraphQLString;
  const values = Object.fromEntries(members.map((value) => [value, { value }]));
  return registry.derived(field, '', (name) => new GraphQLEnumType({ name, values }));
}

export function isNumber({ kind }: TypeDocument): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'decimal' || kind === 'float';
}

export function isOrdered(type: TypeDocument): boolean {
  return isNumber(type) || ['text', 'date', 'datetime', 'time', 'interval'].includes(type.kind);
}
