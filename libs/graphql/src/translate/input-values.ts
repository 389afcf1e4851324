import {
  getNamedType,
  getNullableType,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
} from 'graphql';
import { FcError } from '#language';
import { type InputRole, inputRoleOf } from '../schema/roles.js';

const QUANTIFIERS = ['$some', '$none', '$every'];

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

/** A precondition or the data of a new row, under the language's keys. */
export function toArgument(value: unknown, wrapped: GraphQLInputType): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const type = getNullableType(wrapped);
  if (isListType(type)) return (value as unknown[]).map((item) => toArgument(item, type.ofType));
  if (!isInputObjectType(type)) return value;
  const argument: Record<string, unknown> = {};
  const given = givenFields(value, type);
  refuseOverlap(given);
  for (const { role, ...field } of given) {
    const inner = toArgument(field.value, field.type);
    if (role.kind === 'subclass') Object.assign(argument, { '@type': role.name }, inner);
    else if (role.kind === 'key') argument[role.name] = inner;
  }
  return argument;
}

/** A row has one class, and each of its fields one value. */
export function refuseOverlap(given: readonly GivenField[]): void {
  const [first, second] = given.filter(({ role }) => role.kind === 'subclass');
  if (!first) return;
  if (second) throw new FcError('INVALID_VALUE', `"${first.name}" cannot be combined with "${second.name}".`);
  const inner = givenFields(first.value, first.type as GraphQLInputObjectType);
  const twice = inner.find(({ name, role }) => role.kind === 'key' && given.some((each) => each.name === name));
  if (twice) throw new FcError('INVALID_VALUE', `"${twice.name}" is given both beside "${first.name}" and in it.`);
}

/**
 * The filter of a read, or undefined if it has no test. An absent variable leaves an empty object behind, which the
 * language takes as true: under `or` it would let every row through, and under `not` none.
 */
export function toFilter(value: unknown, wrapped: GraphQLInputType): unknown {
  if (value === null || !isInputObjectType(getNamedType(wrapped))) return value;
  const type = getNullableType(wrapped);
  if (isListType(type)) {
    const items = value as unknown[];
    const kept = items.map((item) => toFilter(item, type.ofType)).filter((item) => item !== undefined);
    return kept.length > 0 || items.length === 0 ? kept : undefined;
  }
  let filter: Record<string, unknown> | undefined;
  for (const { role, ...field } of givenFields(value, type as GraphQLInputObjectType)) {
    if (role.kind !== 'key') continue;
    const inner = toFilter(field.value, field.type);
    if (inner !== undefined) (filter ??= {})[role.name] = inner;
    else if (QUANTIFIERS.includes(role.name)) (filter ??= {})[role.name] = {};
  }
  return filter;
}
