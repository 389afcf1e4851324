import {
  getNullableType,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
} from 'graphql';
import { type InputRole, inputRoleOf } from '../schema/roles.js';

export interface GivenField {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly role: InputRole;
  readonly value: unknown;
}

/** The fields that an input object has a value for. Null stands for itself only under a key of the language's. */
export function givenFields(object: unknown, type: GraphQLInputObjectType): GivenField[] {
  const fields = type.getFields();
  const given: GivenField[] = [];
  for (const [name, value] of Object.entries(object as object)) {
    const field = fields[name] as GraphQLInputField;
    const role = inputRoleOf(field);
    if (role && value !== undefined && (value !== null || role.kind === 'key'))
      given.push({ name, type: field.type, role, value });
  }
  return given;
}

/** A filter or the data of a new row, under the language's keys. */
export function toArgument(value: unknown, wrapped: GraphQLInputType): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const type = getNullableType(wrapped);
  if (isListType(type)) return (value as unknown[]).map((item) => toArgument(item, type.ofType));
  if (!isInputObjectType(type)) return value;
  const argument: Record<string, unknown> = {};
  for (const { role, ...field } of givenFields(value, type)) {
    const inner = toArgument(field.value, field.type);
    if (role.kind === 'subclass') Object.assign(argument, { '@type': role.name }, inner);
    else if (role.kind === 'key') argument[role.name] = inner;
  }
  return argument;
}
