import {
  type DocumentNode,
  FieldsOnCorrectTypeRule,
  GraphQLError,
  type GraphQLObjectType,
  type GraphQLSchema,
  Kind,
  KnownArgumentNamesRule,
  KnownDirectivesRule,
  KnownFragmentNamesRule,
  KnownTypeNamesRule,
  MaxIntrospectionDepthRule,
  type OperationDefinitionNode,
  parse,
  Source,
  specifiedRules,
  validate,
  type ValidationRule,
  ValuesOfCorrectTypeRule,
  visit,
} from 'graphql';
import { type ErrorCode, FcError, type Limits } from '#language';
import { fromGraphql, InvalidRequest } from '../errors.js';
import { boundExpansion, boundText, forIntrospection, type Fragments } from './limits.js';

/** An operation that is valid in one view. */
export interface Operation {
  readonly schema: GraphQLSchema;
  readonly limits: Limits;
  readonly definition: OperationDefinitionNode;
  readonly root: GraphQLObjectType;
  readonly fragments: Fragments;
  /** The variables of `@skip` and `@include`. */
  readonly switches: ReadonlySet<string>;
}

const MAX_ERRORS = 20;
const NAME_RULES: readonly ValidationRule[] = [
  FieldsOnCorrectTypeRule,
  KnownTypeNamesRule,
  KnownArgumentNamesRule,
  KnownFragmentNamesRule,
  KnownDirectivesRule,
];
/** In version 16 the rule on depth takes time that doubles with each fragment. `Introspection` has its own bound. */
const OTHER_RULES = specifiedRules.filter(
  (rule) => ![...NAME_RULES, ValuesOfCorrectTypeRule, MaxIntrospectionDepthRule].includes(rule),
);
const RULES: readonly [ErrorCode, readonly ValidationRule[]][] = [
  ['UNKNOWN_NAME', NAME_RULES],
  ['INVALID_VALUE', [ValuesOfCorrectTypeRule]],
  ['INVALID_QUERY', OTHER_RULES],
];

/** Bounds, parses and validates a document, and picks its operation. */
export function prepare(schema: GraphQLSchema, limits: Limits, text: string, name?: string): Operation {
  const source = new Source(text);
  const document = parseWithin(source, limits);
  const { definitions } = document;
  const fragments = new Map(
    definitions.filter((each) => each.kind === Kind.FRAGMENT_DEFINITION).map((each) => [each.name.value, each]),
  );
  const definition = operationOf(document, name);
  const introspects = isIntrospection(definition);
  if (!introspects) boundText(source, limits);
  boundExpansion(document, fragments, introspects ? forIntrospection(limits) : limits);

  // An error would search the whole text for each of its nodes' lines, which their tokens already have.
  source.body = '';
  for (const [code, rules] of RULES) {
    const errors = validate(schema, document, rules, { maxErrors: MAX_ERRORS });
    if (errors.length > 0) throw new InvalidRequest(errors.map((error) => fromGraphql(error, code)));
  }
  const root = schema.getRootType(definition.operation);
  if (!root) throw new FcError('INVALID_QUERY', `The schema has no ${definition.operation}.`);
  return { schema, limits, definition, root, fragments, switches: switchesIn(document) };
}

function parseWithin(source: Source, limits: Limits): DocumentNode {
  try {
    boundText(source, forIntrospection(limits), limits);
    return parse(source);
  } catch (error) {
    throw error instanceof GraphQLError ? new InvalidRequest([fromGraphql(error, 'SYNTAX_ERROR')]) : error;
  }
}

function operationOf({ definitions }: DocumentNode, name: string | undefined): OperationDefinitionNode {
  const operations = definitions.filter((each) => each.kind === Kind.OPERATION_DEFINITION);
  const [first, second] = operations.filter((each) => name === undefined || each.name?.value === name);
  if (!first) throw new FcError('BAD_REQUEST', `The document has no operation${name ? ' of that name' : ''}.`);
  if (second && name === undefined)
    throw new FcError('BAD_REQUEST', 'The document has several operations, so the request needs "operationName".');
  return first;
}

function isIntrospection({ selectionSet }: OperationDefinitionNode): boolean {
  return selectionSet.selections.every((each) => each.kind === Kind.FIELD && each.name.value.startsWith('__'));
}

function switchesIn(document: DocumentNode): Set<string> {
  const names = new Set<string>();
  visit(document, {
    Directive(directive) {
      for (const { value } of directive.arguments ?? []) if (value.kind === Kind.VARIABLE) names.add(value.name.value);
    },
  });
  return names;
}
