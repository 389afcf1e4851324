import type { syntax } from '#language';
import { concreteClasses, isA } from '../../model/hierarchy.js';
import type { Entity } from '../../model/model.js';
import { invalidQuery, shorten } from '../errors.js';
import { meaningOf } from '../meaning.js';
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
  return [...Map.groupBy(wanted, ({ key }) => key.text).values()].flatMap((repeats) => {
    const applying = (each: Entity): Wanted[] => repeats.filter((part) => isA(each, part.entity));
    const written = [...new Set(repeats.map((part) => part.entity))];
    const alike = [...Map.groupBy(classes, (each) => written.map((base) => Number(isA(each, base))).join()).values()];
    return alike.flatMap((only): Merged[] => {
      const [first, ...others] = applying(only[0] as Entity);
      if (!first) return [];
      for (const other of others) assertSame(first, other);
      const narrowest = others.reduce((a, { entity: b }) => (isA(b, a) ? b : a), first.entity);
      return [{ parts: [first, ...others], entity: narrowest, only: alike.length > 1 ? only : undefined }];
    });
  });
}

function assertSame(first: Wanted, other: Wanted): void {
  if (itemMeaning(first.item) === itemMeaning(other.item)) return;
  const key = shorten(other.key.text);
  const hint = conflictHint([first, other], key);
  throw invalidQuery(`Two different things are selected under the key "${key}".`, other.key.span, hint);
}

/** Equal for items that differ only in their place in the text, their rank and their selection. */
function itemMeaning(item: Wanted['item']): string {
  const known = meanings.get(item);
  if (known !== undefined) return known;
  const meaning = meaningOf(item.kind === 'value' ? item.value : [item.path, item.clauses]);
  meanings.set(item, meaning);
  return meaning;
}

function conflictHint(parts: readonly Wanted[], key: string): string {
  if (parts.every(({ item }) => item.kind === 'nested')) {
    return `Selections merge only under the same clauses. Give one another key, as in other: ${key}.`;
  }
  if (parts.every(({ aliased }) => aliased)) return 'Rename one of them.';
  if (parts.some(({ aliased }) => aliased)) return `Choose another key. A field comes out of "*" with -${key}.`;
  return `Drop the bare "${key}": a relation's selection holds its "@id". Or keep both, as in other: ${key}.`;
}
