import type { syntax } from '#language';
import type { ValueType } from '../../model/value-type.js';
import type { RowPath } from '../../tree/expr.js';
import type { Output } from '../../tree/read.js';
import type { Catalog } from '../catalog.js';
import { asPath } from '../expression/deep.js';
import { spendRoute } from '../expression/path.js';
import { follow, lastField, originOf, type ResolvedPath, selectableAt } from '../expression/route.js';
import { rowAfter } from '../nodes.js';
import type { Scope } from '../scope.js';
import { settle } from '../typing/fit.js';

/** What an item without `{ }` gives. Only here can a path be a list, or end in a computed or serialized field. */
export function valueOutput(written: syntax.Expression, scope: Scope): Output {
  const { context } = scope;
  const node = asPath(written, context);
  if (scope.windows && isCursor(node)) return { kind: 'cursor', span: node.span };
  const origin = node.kind === 'path' ? originOf(node, scope) : undefined;
  if (node.kind !== 'path' || !origin || origin.group) {
    const value = settle(context.operand(node, scope), context);
    return { kind: 'value', value };
  }
  const route = follow(origin.entity, node, scope);
  spendRoute(route, scope);
  const { relations: steps, throughMany, end } = route;
  const member = route.rest[0] && context.catalog.findMember(end, route.rest[0].text);
  const isComputed = member?.kind === 'field' && member.needs !== undefined;
  if (throughMany === 0 && !(isComputed && steps.length > 0)) return outputAt({ row: origin.row, steps }, route, scope);

  const row = rowAfter(steps, end);
  const output = outputAt({ row, steps: [] }, route, scope);
  const shape = throughMany > 0 ? 'list' : 'one';
  return { kind: 'read', read: { rows: { row, from: origin.row, steps }, shape, sort: [], output } };
}

function isCursor(node: syntax.Expression): boolean {
  if (node.kind !== 'path' || node.up > 0) return false;
  const [first, second] = node.steps;
  return !second && first?.text === '@cursor' && !first.deep;
}

function outputAt(of: RowPath, route: ResolvedPath, { context }: Scope): Output {
  const value = selectableAt(of, route, context);
  if (value.kind !== 'field') return { kind: 'value', value };
  const field = lastField(value);
  if (field.needs) return { kind: 'computed', row: of.row, field };
  const type = readablePart(value.type, context.catalog);
  return { kind: 'value', value: { ...value, type }, serializedBy: field.serializer && field };
}

/** An embeddable's type, cut to the fields that the caller may read. */
function readablePart(type: ValueType, catalog: Catalog): ValueType {
  if (type.kind === 'array' && type.item.kind === 'embeddable')
    return { ...type, item: readablePart(type.item, catalog) };
  if (type.kind !== 'embeddable') return type;
  return { ...type, fields: new Map(catalog.readableFields(type).map((field) => [field.name, field])) };
}
