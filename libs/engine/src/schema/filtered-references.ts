import { type Entity, family, type Relation, rootOf } from '#checker';
import type { Schema } from './schema.js';

/** A reference through which the ORM's filters on its target can hide the row that has it, as in `em.find`. */
export interface FilteredReference {
  readonly relation: Relation;
  /** Any filter hides the row, and not only a strict one. */
  readonly always: boolean;
}

/** Finds them for each entity, whether or not they are marked. */
export class FilteredReferences {
  private readonly known = new Map<Entity, readonly FilteredReference[]>();
  /** The root classes that a relation with a `filters` option leads to. */
  private readonly withOptions: ReadonlySet<Entity>;

  /** Without `enabled`, the app has turned off the ORM's joins for filters. */
  constructor(
    private readonly schema: Schema,
    readonly enabled: boolean,
  ) {
    const relations = [...schema.model.entities.values()].flatMap(relationsOf);
    const optioned = relations.filter((relation) => schema.link(relation).property?.filters !== undefined);
    this.withOptions = new Set(optioned.map(({ target }) => rootOf(target)));
  }

  /** Those of the entity and of its subclasses. The way to a detail's owner is left to the island. */
  of(entity: Entity): readonly FilteredReference[] {
    let references = this.known.get(entity);
    if (!references) this.known.set(entity, (references = this.enabled ? this.find(entity) : []));
    return references;
  }

  /** Whether a row that was reached over `via` has met this reference's filters, by coming from its target. */
  isImplied(reference: Relation, via: Relation | undefined): boolean {
    return via?.inverse === reference && !this.withOptions.has(rootOf(reference.target));
  }

  private find(entity: Entity): FilteredReference[] {
    const { schema } = this;
    if (schema.table(entity).meta.virtual) return [];
    const classes = family(entity);
    const toOwner = classes.map(({ parent }) => parent && schema.link(parent).property);
    return [...new Set(classes.flatMap(relationsOf))].flatMap((relation) => {
      const { property } = schema.link(relation);
      if (relation.many || !property || toOwner.includes(property)) return [];
      return [{ relation, always: !property.nullable || property.polymorphic === true }];
    });
  }
}

function relationsOf(entity: Entity): Relation[] {
  return [...entity.members.values()].filter((member) => member.kind === 'relation');
}
