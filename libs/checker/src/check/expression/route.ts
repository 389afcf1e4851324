import { FcError, KEYWORDS, limitExceeded, type Span, type syntax } from '#language';
import type { Entity, Field, Relation } from '../../model/model.js';
import type { Expr, FieldValue, RowPath } from '../../tree/expr.js';
import { describeType } from '../../values/describe-type.js';
import { readValue } from '../../values/read-value.js';
import { invalidQuery, invalidValue } from '../errors.js';
import { idOf } from '../nodes.js';
import type { CheckContext, Scope } from '../scope.js';
import { JSON_VALUE, TEXT, INTEGER } from '../typing/types.js';
import { checkWalk } from './deep.js';

const META = new Set(['@id', '@type', '@gid', '@depth', '@cursor']);
const PROPERTY_LIKE = new Set([
  'length',
  'year',
  'quarter',
  'month',
  'week',
  'weekday',
  'day',
  'hour',
  'minute',
  'date',
]);

/** A path split where its relations end. */
export interface ResolvedPath {
  readonly relations: readonly Relation[];
  /** How many of the relations it takes to pass the last collection. */
  readonly throughMany: number;
  readonly end: Entity;
  /** A field and a way into it, a name like `@id`, or nothing. */
  readonly rest: readonly syntax.Name[];
  readonly span: Span;
}

/** The scope that a path starts in, after its `^`. */
export function originOf(node: syntax.Path, scope: Scope): Scope {
  let origin = scope;
  for (let up = 0; up < node.up; up++) {
    if (!origin.parent) {
      const hint = '"^" works inside a nested selection, or a function over a collection such as some().';
      throw invalidQuery('There is no enclosing row here.', node.span, hint);
    }
    origin = origin.parent;
  }
  return origin;
}

/** Where a path starts, and its steps from there. After `@old`, that is the row as it was before the statement. */
export function startOf(node: syntax.Path, scope: Scope): { origin: Scope; path: syntax.Path } {
  const origin = originOf(node, scope);
  const [first, ...steps] = node.steps;
  if (first?.text !== '@old' || first.deep) return { origin, path: node };
  if (!origin.old) throw noOldRow('"@old"', node.span, origin);
  const [next] = steps;
  const member = next && !META.has(next.text) ? scope.context.catalog.member(origin.entity, next) : undefined;
  if (member ? member.kind === 'relation' && member.many : next?.text !== '@id') {
    throw invalidQuery('"@old" has only the fields and references of its row.', node.span, 'Write @old.status.');
  }
  return { origin: { ...origin, row: origin.old }, path: { ...node, steps } };
}

export function noOldRow(what: string, span: Span, scope: Scope): FcError {
  const hasOld = (each?: Scope): boolean => each !== undefined && (each.old !== undefined || hasOld(each.parent));
  if (!hasOld(scope)) return invalidQuery(`Only a "change" rule or an invariant can use ${what}.`, span);
  const hint = 'For the enclosing row, write ^.@old.status or changed(^.status).';
  return invalidQuery(`${what} applies only to the row that is being written.`, span, hint);
}

export function follow(start: Entity, { steps, span }: syntax.Path, scope: Scope): ResolvedPath {
  const { context, keys, parent, crossings } = scope;
  const around = {
    keys: keys?.values.keys(),
    enclosing: parent?.entity,
    mayBeText: crossings && steps.length === 1,
    keywords: steps.length === 1 ? KEYWORDS.constants : [],
  };
  const relations: Relation[] = [];
  let end = start;
  for (const step of steps) {
    if (META.has(step.text)) break;
    const member = context.catalog.member(end, step, relations.length === 0 ? around : {});
    context.catalog.touch(end, member, step.span);
    if (member.kind === 'field') break;
    relations.push(step.deep ? checkWalk(step, member, scope) : member);
    end = member.target;
  }
  const rest = steps.slice(relations.length);
  for (const step of rest) if (step.deep) checkWalk(step, undefined, scope);
  const { limits } = context.environment;
  if (rest.length > limits.nesting) throw limitExceeded('nesting', limits, span);
  return { relations, throughMany: relations.findLastIndex((relation) => relation.many) + 1, end, rest, span };
}

/** What a route ends in, for use in an expression. */
export function valueAt(of: RowPath, route: ResolvedPath, context: CheckContext): Expr {
  const value = selectableAt(of, route, context);
  if (value.kind === 'field') assertUsable(lastField(value), route.span, context);
  return value;
}

/** What a route ends in, which may be a field that can only be selected. */
export function selectableAt(of: RowPath, { end, rest, span }: ResolvedPath, context: CheckContext): Expr {
  const [first, ...inner] = rest;
  if (!first) return idOf(of, span);
  const field = context.catalog.findMember(end, first.text);
  if (field?.kind === 'field') return descend({ kind: 'field', type: field.type, of, fields: [field] }, inner, context);
  if (inner[0]) throw invalidQuery(`"${first.text}" has no fields.`, inner[0].span);
  if (first.text === '@type') return { kind: 'type', type: TEXT, of };
  if (first.text === '@depth') return depthOf(of, first.span);
  if (first.text === '@cursor')
    throw invalidQuery(
      '"@cursor" can only be an item of a list.',
      first.span,
      'For example: Album { title, @cursor }.',
    );
  const id = idOf(of, first.span);
  return first.text === '@gid' ? { kind: 'gid', type: TEXT, of } : id;
}

function depthOf({ row, steps }: RowPath, span: Span): Expr {
  if (row.hasDepth && steps.length === 0) return { kind: 'depth', type: INTEGER, row };
  throw invalidQuery(
    'Only the rows of a deep(...) have a "@depth".',
    span,
    'For example: below: deep(children) { @depth }.',
  );
}

export function lastField({ fields }: FieldValue): Field {
  return fields.at(-1) ?? fields[0];
}

/** The database takes such a name as a value, so it must be one that the database can hold. */
export function assertStorable(name: syntax.Name): void {
  const read = readValue(TEXT, name.text, 'operand', 0);
  if (!read.ok) throw invalidValue(`A key ${read.fault}.`, name.span);
}

function descend(value: FieldValue, names: readonly syntax.Name[], context: CheckContext): Expr {
  const [name, ...inner] = names;
  if (!name) return value;
  const owner = lastField(value);
  assertUsable(owner, name.span, context);
  if (owner.type.kind === 'json') {
    names.forEach(assertStorable);
    return { kind: 'jsonPath', type: JSON_VALUE, json: value, keys: names.map((each) => each.text) };
  }
  if (owner.type.kind !== 'embeddable') {
    const hint =
      PROPERTY_LIKE.has(name.text) && owner.type.kind !== 'array'
        ? `That is a function: ${name.text}(${owner.name}).`
        : undefined;
    throw invalidQuery(`"${owner.name}" is ${describeType(owner.type)}, so a path cannot go into it.`, name.span, hint);
  }
  const field = context.catalog.embedded(owner.entity, owner.name, owner.type, name);
  return descend({ ...value, type: field.type, fields: [...value.fields, field] }, inner, context);
}

export function assertUsable(
  field: Field,
  span: Span | undefined,
  { environment }: Pick<CheckContext, 'environment'>,
): void {
  if (field.needs) {
    const hint = 'Filter, sort or calculate with the stored fields that it is made from.';
    throw invalidQuery(`"${field.name}" is computed by the app, so it can only be selected.`, span, hint);
  }
  if (field.serializer?.raw === false && environment.audience === 'client' && !environment.view.isTrusted?.()) {
    throw new FcError('FORBIDDEN', `"${field.name}" can only be selected.`, {
      hint: 'It has a serializer. An @Access rule on the property opens its stored value to other uses.',
      span,
    });
  }
}
