import { getNamedType, getNullableType, type GraphQLInputObjectType, type GraphQLInputType, isListType } from 'graphql';
import type { syntax } from '#language';
import { isInTree } from '../schema/roles.js';
import { givenFields, refuseOverlap, toArgument } from './input-values.js';
import { invalidArgument, type SelectedField, spanOf, type Translation, typeOfArgument } from './translation.js';

type Path = readonly (string | number)[];

/** The argument `data`. The keys of a patch become syntax, and each of its values a parameter. */
export function dataOf(translation: Translation, field: SelectedField): syntax.Data {
  const span = spanOf(field, 'data');

  function nodeOf(value: unknown, wrapped: GraphQLInputType, path: Path): syntax.Expression {
    if (value === null) return { kind: 'null', span };
    if (!isInTree(getNamedType(wrapped)))
      return translation.parameter(field, 'data', (data) => toArgument(path.reduce(descend, data), wrapped));
    const type = getNullableType(wrapped);
    if (isListType(type)) {
      const items = (value as unknown[]).map((item, index) => nodeOf(item, type.ofType, [...path, index]));
      return { kind: 'list', items, span };
    }
    const given = givenFields(value, type as GraphQLInputObjectType);
    refuseOverlap(given);
    const entries: syntax.MapEntry[] = [];
    for (const { name, role, ...inner } of given) {
      const node = nodeOf(inner.value, inner.type, [...path, name]);
      if (role.kind === 'replace') {
        if (given.length === 1) return node;
        throw invalidArgument(field, 'data', '"replace" cannot be combined with "add", "set" or "del".');
      }
      if (role.kind === 'subclass') entries.push(...withClass(role.name, node as syntax.MapLiteral));
      else entries.push({ key: { text: role.name, span }, value: node });
    }
    return { kind: 'map', entries, span };
  }

  return nodeOf(translation.argumentsOf(field).data, typeOfArgument(field, 'data'), []) as syntax.Data;
}

/** Data that names a class further down keeps that one. */
function withClass(name: string, { entries, span }: syntax.MapLiteral): readonly syntax.MapEntry[] {
  if (entries.some(({ key }) => key.text === '@type')) return entries;
  return [{ key: { text: '@type', span }, value: { kind: 'string', value: name, span } }, ...entries];
}

function descend(value: unknown, step: string | number): unknown {
  return (value as Record<string | number, unknown>)[step];
}
