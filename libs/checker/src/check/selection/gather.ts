import { limitExceeded, type syntax } from '#language';
import { concreteClasses, isA, rootOf } from '../../model/hierarchy.js';
import type { Entity } from '../../model/model.js';
import { invalidQuery } from '../errors.js';
import type { Scope } from '../scope.js';

/** An item with its fragments expanded: it applies to the rows of `entity`. */
export interface Gathered {
  readonly item: Exclude<syntax.Item, syntax.Spread | syntax.InlineFragment>;
  readonly entity: Entity;
}

/** Flattens selections that apply to one row. A fragment that is spread twice there is expanded once. */
export function gather(selections: readonly syntax.Selection[], scope: Scope): Gathered[] {
  const { budget, fragments, environment } = scope.context;
  const gathered: Gathered[] = [];
  const seen = new Map<syntax.Selection, Set<Entity>>();

  const visit = (selection: syntax.Selection, entity: Entity, depth: number): void => {
    const entities = seen.get(selection) ?? new Set();
    if (entities.has(entity)) return;
    seen.set(selection, entities.add(entity));
    if (depth > environment.limits.nesting) throw limitExceeded('nesting', environment.limits, selection.span);
    budget.spend({ nodes: selection.items.length }, selection.span);
    for (const item of selection.items) {
      if (item.kind !== 'spread' && item.kind !== 'inline') {
        gathered.push({ item, entity });
        continue;
      }
      const fragment = item.kind === 'spread' ? fragments.get(item.name) : item;
      const narrowed = narrow(entity, fragment.entity, item, scope);
      if (narrowed) visit(fragment.selection, narrowed, depth + 1);
    }
  };
  for (const selection of selections) visit(selection, scope.entity, 0);
  return gathered;
}

/** The class that a fragment's items apply to, or undefined where no row can have it. */
function narrow(entity: Entity, name: syntax.Name, use: syntax.Node, scope: Scope): Entity | undefined {
  const { catalog } = scope.context;
  const wanted = catalog.entity(name);
  if (isA(entity, wanted)) return entity;
  if (isA(wanted, entity)) {
    if (scope.group)
      throw invalidQuery(
        'A group cannot use a fragment on a subclass.',
        use.span,
        'Add "@type" to the keys of the group.',
      );
    catalog.touch(wanted, undefined, name.span);
    return concreteClasses(wanted).length > 0 ? wanted : undefined;
  }
  if (scope.anyEntity || rootOf(wanted) === rootOf(entity)) return undefined;
  const hint = `Use it inside a relation that leads to ${wanted.name}.`;
  throw invalidQuery(`This fragment is for ${wanted.name}, but the rows here are ${entity.name}.`, use.span, hint);
}
