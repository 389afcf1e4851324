import { getNamedType, type GraphQLInputType, isInputObjectType, Kind } from 'graphql';
import { FcError, type syntax } from '#language';
import { variablesIn } from '../document/arguments.js';
import { SORT_ORDERS } from '../schema/order-by.js';
import { givenFields, toArgument, toFilter } from './input-values.js';
import { callOf, pathOf } from './nodes.js';
import {
  argumentNode,
  invalidArgument,
  type SelectedField,
  spanOf,
  type Translation,
  typeOfArgument,
} from './translation.js';

/** `where` is passed on as a filter as data. */
export function filterOf(translation: Translation, field: SelectedField): syntax.Expression | undefined {
  if (!translation.has(field, 'where')) return undefined;
  const type = typeOfArgument(field, 'where');
  return translation.parameter(field, 'where', (where) => toFilter(where, type) ?? {});
}

/** The `where` of a write. No test is left out of it, since the write would then happen where it should not. */
export function preconditionOf(translation: Translation, field: SelectedField): syntax.Expression | undefined {
  if (!translation.has(field, 'where')) return undefined;
  const node = argumentNode(field, 'where');
  const { values } = translation.variables;
  for (const { name } of node?.kind === Kind.OBJECT ? variablesIn(node) : []) {
    if (Object.hasOwn(values, name.value) && values[name.value] !== undefined) continue;
    const message = `The precondition needs a value for "$${name.value}".`;
    throw new FcError('MISSING_ARGUMENT', message, { span: spanOf(field, 'where') });
  }
  const type = typeOfArgument(field, 'where');
  return translation.parameter(field, 'where', (where) => toArgument(where, type));
}

export function sortOf(translation: Translation, field: SelectedField): syntax.Sort | undefined {
  const span = spanOf(field, 'orderBy');
  const keyOf = (value: unknown, wrapped: GraphQLInputType, path: string[], measure?: string): syntax.SortKey[] => {
    const type = getNamedType(wrapped);
    if (!isInputObjectType(type)) {
      const operand = pathOf(path, span);
      return [{ value: measure ? callOf(measure, [operand], span) : operand, ...SORT_ORDERS[value as string], span }];
    }
    const [first, second] = givenFields(value, type).filter((each) => each.value !== null);
    // The fields of an input object have no order.
    if (second) {
      const hint = 'Write a list, as in [{ name: ASC }, { price: DESC }].';
      throw invalidArgument(field, 'orderBy', 'Each object in "orderBy" takes one field.', hint);
    }
    if (first?.role.kind === 'measure') return keyOf(first.value, first.type, path, first.role.name);
    return first?.role.kind === 'key' ? keyOf(first.value, first.type, [...path, first.role.name], measure) : [];
  };
  const given = (translation.argumentsOf(field).orderBy ?? []) as unknown[];
  const keys = given.flatMap((each) => keyOf(each, typeOfArgument(field, 'orderBy'), []));
  translation.size += keys.length;
  return keys.length > 0 ? { keys, span } : undefined;
}

export function listClauses(translation: Translation, field: SelectedField): syntax.Clauses {
  const offset = translation.count(field, 'offset');
  return {
    filter: filterOf(translation, field),
    sort: sortOf(translation, field),
    limit: translation.count(field, 'limit'),
    position: offset && { kind: 'offset', value: offset, span: offset.span },
  };
}

/** A connection goes forward with `first` and `after`, or backward with `last` and `before`. */
export function pageClauses(
  translation: Translation,
  field: SelectedField,
): Pick<syntax.Clauses, 'limit' | 'position'> {
  const has = (name: string): boolean => translation.has(field, name);
  const [forward, backward] = [['first', 'after'].find(has), ['last', 'before'].find(has)];
  if (forward && backward) {
    const hint = 'Page forward with "first" and "after", or backward with "last" and "before".';
    throw invalidArgument(field, backward, `"${forward}" cannot be combined with "${backward}".`, hint);
  }
  const limit = translation.count(field, backward ? 'last' : 'first');
  const kind = backward ? 'before' : 'after';
  const span = spanOf(field, kind);
  if (has(kind)) return { limit, position: { kind, value: translation.parameter(field, kind), span } };
  return { limit, position: backward ? { kind, value: { kind: 'null', span }, fromEnd: true, span } : undefined };
}
