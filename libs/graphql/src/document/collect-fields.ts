import {
  type FieldNode,
  getDirectiveValues,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  GraphQLSkipDirective,
  isAbstractType,
  Kind,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Steps } from './limits.js';
import type { Operation } from './prepare.js';
import type { Variables } from './variables.js';

export interface Collecting {
  readonly operation: Operation;
  readonly variables: Variables;
  readonly steps: Steps;
}

/** The fields that share one key of the response. */
export interface Selected {
  readonly key: string;
  readonly name: string;
  readonly nodes: readonly [FieldNode, ...FieldNode[]];
}

interface Parent {
  readonly selectionSet?: SelectionSetNode;
}

/** The specification's CollectFields: what the parents select on an object of this type, in order. */
export function collectFields(context: Collecting, type: GraphQLObjectType, parents: readonly Parent[]): Selected[] {
  const { operation, variables, steps } = context;
  const byKey = new Map<string, [FieldNode, ...FieldNode[]]>();
  const spread = new Set<string>();
  const collect = ({ selectionSet }: Parent): void => {
    for (const selection of selectionSet?.selections ?? []) {
      steps.take(1);
      if (!isIncluded(selection, variables)) continue;
      if (selection.kind === Kind.FIELD) {
        const key = (selection.alias ?? selection.name).value;
        if (!byKey.get(key)?.push(selection)) byKey.set(key, [selection]);
      } else if (selection.kind === Kind.INLINE_FRAGMENT) {
        if (applies(operation, selection.typeCondition, type)) collect(selection);
      } else if (!spread.has(selection.name.value)) {
        spread.add(selection.name.value);
        const fragment = operation.fragments.get(selection.name.value);
        if (fragment && applies(operation, fragment.typeCondition, type)) collect(fragment);
      }
    }
  };
  parents.forEach(collect);
  return Array.from(byKey, ([key, nodes]) => ({ key, name: nodes[0].name.value, nodes }));
}

function isIncluded(selection: SelectionNode, { native }: Variables): boolean {
  if (!selection.directives?.length) return true;
  if (getDirectiveValues(GraphQLSkipDirective, selection, native)?.if === true) return false;
  return getDirectiveValues(GraphQLIncludeDirective, selection, native)?.if !== false;
}

function applies({ schema }: Operation, condition: NamedTypeNode | undefined, type: GraphQLObjectType): boolean {
  const wanted = condition ? schema.getType(condition.name.value) : type;
  return wanted === type || (isAbstractType(wanted) && schema.isSubType(wanted, type));
}
