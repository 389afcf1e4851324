import type { syntax } from '#language';
import { concreteClasses, isA } from '../../model/hierarchy.js';
import type { Entity } from '../../model/model.js';
import { invalidQuery, shorten } from '../errors.js';
import type { Wanted } from './wanted.js';

/** The items that make one entry of the result. */
export interface Merged {
  readonly parts: readonly [Wanted, ...Wanted[]];
  /** The narrowest class that they are written for. */
  readonly entity: Entity;
  /** Absent where every class has the entry. */
  readonly only?: readonly Entity[];
}

const meanings = new WeakMap<syntax.Node, string>();

/** Puts repeated items together. Where subclasses ask for different things under one key, each gets its own entry. */
export function merge(wanted: readonly Wanted[], entity: Entity): Merged[] {
  const classes = entity.subclasses.length > 0 ? concreteClasses(entity) : [entity];
  return groupBy(wanted, ({ key }) => key.text).flatMap((repeats) => {
    const applying = (each: Entity): Wanted[] => repeats.filter((part) => isA(each, part.entity));
    const written = [...new Set(repeats.map((part) => part.entity))];
    const alike = groupBy(classes, (each) => written.map((base) => Number(isA(each, base))).join());
    return alike.flatMap((only): Merged[] => {
      const [first, ...others] = applying(only[0]);
      if (!first) return [];
      for (const other of others) assertSame(first, other);
      const narrowest = others.reduce((a, { entity: b }) => (isA(b, a) ? b : a), first.entity);
      return [{ parts: [first, ...others], entity: narrowest, only: alike.length > 1 ? only : undefined }];
    });
  });
}

function assertSame(first: Wanted, other: Wanted): void {
  if (meaningOf(first.item) === meaningOf(other.item)) return;
  const key = shorten(other.key.text);
  const hint = `Give one of them another key, as in other: ${key}. A field comes out of "*" with -${key}.`;
  throw invalidQuery(`Two different things are selected under the key "${key}".`, other.key.span, hint);
}

/** Equal for items that differ only in their place in the text, their rank and their selection. */
function meaningOf(item: Wanted['item']): string {
  const known = meanings.get(item);
  if (known !== undefined) return known;
  const meaning = JSON.stringify(item.kind === 'value' ? item.value : [item.path, item.clauses], withoutSpans);
  meanings.set(item, meaning);
  return meaning;
}

function withoutSpans(key: string, value: unknown): unknown {
  return key === 'span' ? undefined : value;
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return [...groups.values()];
}
