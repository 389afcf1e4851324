import type { Entity } from '#checker';
import type { WritePlan } from './plan/plan.js';
import { type Change, idsOf, type PlannedRow } from './plan/planned-row.js';

/** A row, by its entity and its `@id`. */
export interface RowIdentity {
  readonly entity: Entity;
  readonly id: unknown;
}

/** What a statement did to one row. What the app's hooks or the database did besides is not known here. */
export interface RowChange extends RowIdentity {
  readonly action: Change;
  /** The master of its island. */
  readonly master: RowIdentity;
  /** The names of the fields and references that were written. */
  readonly written: readonly string[];
  /** By name, the ids that joined or left each many-to-many of which the row is the owning side. */
  readonly links: Readonly<Record<string, { readonly added: unknown[]; readonly removed: unknown[] }>>;
}

/** The changes of a plan that has been flushed, cascades included. An owner whose only change is its version is left out. */
export function changesOf({ rows }: WritePlan): RowChange[] {
  return rows.flatMap((row) => {
    const links = linksOf(row);
    const written =
      row.change === 'delete' ? [] : [...row.fields.keys(), ...row.references.keys()].map(({ name }) => name);
    const action = row.change ?? 'update';
    if (action === 'update' && written.length + links.length === 0) return [];
    const { entity, id, master } = row;
    return {
      action,
      entity,
      id,
      master: { entity: master.entity, id: master.id },
      written,
      links: Object.fromEntries(links),
    };
  });
}

function linksOf({ links }: PlannedRow): [string, RowChange['links'][string]][] {
  return [...links]
    .filter(([, { add, remove }]) => add.length + remove.length > 0)
    .map(([{ name }, { add, remove }]) => [name, { added: idsOf(add), removed: idsOf(remove) }]);
}
