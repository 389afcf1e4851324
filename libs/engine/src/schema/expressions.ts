import type { EntityManager, EntityMetadata } from '@mikro-orm/core';
import { type Draft, isExposed } from './draft.js';

/** A virtual entity's callback may give SQL or rows, and only calling it tells which. */
export function checkExpressions(draft: Draft, em: EntityManager): void {
  for (const owner of draft.entities.values()) {
    if (isExposed(owner) && givesRows(owner.meta, em)) {
      draft.fault(owner.meta.className, 'its "expression" gives rows or a promise. Return SQL or a QueryBuilder.');
    }
  }
}

function givesRows({ expression }: EntityMetadata, em: EntityManager): boolean {
  if (typeof expression !== 'function') return false;
  try {
    const result: unknown = expression(em, {}, {});
    if (result instanceof Promise) result.catch(() => undefined);
    return result instanceof Promise || Array.isArray(result);
  } catch {
    // It may need something of a request.
    return false;
  }
}
