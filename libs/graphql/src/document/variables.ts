import {
  type getArgumentValues,
  getNamedType,
  getNullableType,
  getVariableValues,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
  Kind,
  typeFromAST,
} from 'graphql';
import { fromGraphql, InvalidRequest } from '../errors.js';
import { isInTree } from '../schema/roles.js';
import { boundValue } from './limits.js';
import type { Operation } from './prepare.js';

export type Values = Readonly<Record<string, unknown>>;

/** A request's variables, coerced to their types. */
export interface Variables {
  readonly values: Values;
  /** The same, in the form that the installed `graphql` takes them back. */
  readonly native: Parameters<typeof getArgumentValues>[2];
}

/** Version 16 gives `coerced`, and version 17 has that inside `variableValues`. */
interface Coercion {
  readonly coerced?: Values;
  readonly variableValues?: { readonly coerced: Values };
}

const MAX_ERRORS = 20;

export const NO_VARIABLES: Variables = { values: {}, native: undefined };

export function readVariables({ schema, definition, limits }: Operation, given: Values = {}): Variables {
  const { variableDefinitions = [] } = definition;
  if (variableDefinitions.length === 0) return NO_VARIABLES;
  boundValue(given, limits);
  const result = getVariableValues(schema, variableDefinitions, given, { maxErrors: MAX_ERRORS });
  if (result.errors) {
    const errors = result.errors.map((error) => {
      const [node] = error.nodes ?? [];
      const isMissing = node?.kind === Kind.VARIABLE_DEFINITION && !Object.hasOwn(given, node.variable.name.value);
      return fromGraphql(error, isMissing ? 'MISSING_ARGUMENT' : 'INVALID_VALUE');
    });
    throw new InvalidRequest(errors);
  }
  const { coerced, variableValues } = result as Coercion;
  return {
    values: variableValues?.coerced ?? coerced ?? {},
    native: (variableValues ?? coerced) as Variables['native'],
  };
}

/** All that an operation's tree depends on. Requests with the same shape differ only in bound values. */
export function shapeOf({ schema, definition, switches }: Operation, { values }: Variables): string {
  let shape = '';
  for (const { variable, type } of definition.variableDefinitions ?? []) {
    const { value: name } = variable.name;
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    shape += `${switches.has(name) ? String(value) : valueShape(value, typeFromAST(schema, type) as GraphQLInputType)},`;
  }
  return shape;
}

function valueShape(value: unknown, wrapped: GraphQLInputType): string {
  if (value === undefined || value === null) return String(value);
  if (!isInTree(getNamedType(wrapped))) return '?';
  const type = getNullableType(wrapped);
  if (isListType(type)) return `[${(value as unknown[]).map((item) => valueShape(item, type.ofType)).join()}]`;
  if (!isInputObjectType(type)) return JSON.stringify(value);
  const fields = type.getFields();
  const shapes = Object.entries(value).map(
    ([name, inner]) => `${name}:${valueShape(inner, fields[name]?.type as GraphQLInputType)}`,
  );
  return `{${shapes.join()}}`;
}
