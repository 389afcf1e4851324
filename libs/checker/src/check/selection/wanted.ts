import type { Span, syntax } from '#language';
import { isA } from '../../model/hierarchy.js';
import type { Entity, Field } from '../../model/model.js';
import type { EmbeddableType } from '../../model/value-type.js';
import { dotted, invalidQuery } from '../errors.js';
import { assertStorable } from '../expression/route.js';
import type { Scope } from '../scope.js';
import type { Gathered } from './gather.js';

/** One key that the rows of `entity` are asked for, with every short form written out. */
export interface Wanted {
  readonly key: syntax.Name;
  readonly aliased: boolean;
  readonly entity: Entity;
  readonly item: syntax.ValueItem | syntax.NestedItem;
  /** The text does not name it. */
  readonly isImplied?: true;
  /** What the item's rank sorts by, where that is not simply the key's value. */
  readonly sortsBy?: syntax.Expression;
}

/** Items that are picked from inside a value of the row, such as an embeddable. */
export interface Within {
  readonly path: syntax.Path;
  readonly embeddable?: EmbeddableType;
  /** The keys name no fields: they are the client's own words, as in JSON. */
  readonly freeKeys?: boolean;
}

export function listWanted(gathered: readonly Gathered[], scope: Scope, within?: Within): Wanted[] {
  const exclusions = gathered.flatMap(({ item, entity }) =>
    item.kind === 'exclusion' ? [{ name: checkExclusion(item.name, entity, scope, within), entity }] : [],
  );
  const starred = new Set<Entity>();
  const wanted = gathered.flatMap(({ item, entity }): Wanted[] => {
    if (item.kind === 'exclusion') return [];
    if (item.kind !== 'star') return [writeOut(item, entity, within)];
    if (starred.has(entity)) return [];
    starred.add(entity);
    return starFields(item, entity, scope, within).flatMap(({ name }) => {
      const excluded = exclusions.filter((each) => each.name === name).map((each) => each.entity);
      return keptClasses(entity, excluded).map((each) => writeOut(named(name, item.span), each, within));
    });
  });
  return within || scope.group || !scope.entity.key ? wanted : [idOfRow(scope.entity), ...wanted];
}

/** The parts of a hierarchy that are left when some of its classes are taken out. */
function keptClasses(entity: Entity, excluded: readonly Entity[]): Entity[] {
  if (excluded.some((each) => isA(entity, each))) return [];
  if (!entity.abstract || !excluded.some((each) => isA(each, entity))) return [entity];
  return entity.subclasses.flatMap((subclass) => keptClasses(subclass, excluded));
}

function idOfRow(entity: Entity): Wanted {
  return { ...writeOut(named('@id', { start: 0, end: 0 }), entity), isImplied: true };
}

function named(text: string, span: Span): syntax.ValueItem {
  return { kind: 'value', value: { kind: 'path', up: 0, steps: [{ text, span }], span }, span };
}

function starFields(star: syntax.Star, entity: Entity, { context, group }: Scope, within?: Within): Field[] {
  if (group || (within && !within.embeddable)) {
    throw invalidQuery('"*" cannot be used in a group, or in JSON.', star.span, 'Select each item by name.');
  }
  const fields = context.catalog.readableFields(within?.embeddable ?? entity);
  return fields.filter((field) => !field.primary && !field.lazy && !field.needs);
}

function checkExclusion(name: syntax.Name, entity: Entity, { context }: Scope, within?: Within): string {
  if (name.text === '@id') throw invalidQuery('Every row has "@id".', name.span, 'Remove this exclusion.');
  if (!within) context.catalog.assertReadable(entity, context.catalog.member(entity, name), name.span);
  else if (within.embeddable) context.catalog.embedded(entity, dotted(within.path.steps), within.embeddable, name);
  return name.text;
}

/** `artist.name` becomes `artist { name }`, and a path inside a value starts from the row. */
function writeOut(item: Wanted['item'], entity: Entity, within?: Within): Wanted {
  const value = item.kind === 'value' ? item.value : item.path;
  if (item.alias) {
    assertStorable(item.alias);
    return { key: item.alias, aliased: true, entity, item: within ? withPath(item, fromRow(value, within)) : item };
  }
  const [key, ...rest] = value.kind === 'path' && value.up === 0 ? value.steps : [];
  if (!key || value.kind !== 'path') throw invalidQuery('This item needs a key.', item.span, 'Write key: value.');
  const head = fromRow({ ...value, steps: [key] }, within);
  const aliased = within?.freeKeys ?? false;
  if (rest.length === 0) return { key, aliased, entity, item: withPath(item, head) };
  const { span, rank } = item;
  const inner = { ...withPath(item, { ...value, steps: rest }), rank: undefined };
  const nested: syntax.NestedItem = {
    kind: 'nested',
    rank,
    path: head,
    clauses: {},
    selection: { items: [inner], span },
    span,
  };
  return { key, aliased, entity, item: nested, sortsBy: fromRow(value, within) };
}

function withPath(item: Wanted['item'], path: syntax.Path): Wanted['item'] {
  return item.kind === 'value' ? { ...item, value: path } : { ...item, path };
}

function fromRow(node: syntax.Expression, within: Within | undefined): syntax.Path {
  if (node.kind !== 'path' || node.up > 0) {
    throw invalidQuery(
      'Inside JSON or an embeddable, only fields can be selected.',
      node.span,
      'Move the expression out to the row.',
    );
  }
  return within ? { ...within.path, steps: [...within.path.steps, ...node.steps], span: node.span } : node;
}
