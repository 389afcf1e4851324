import type { EntityMetadata, EntityProperty, MetadataStorage, Platform } from '@mikro-orm/core';
import type { Entity, Field, Member, Relation } from '#checker';
import type { MarkReader, MergedMarks } from './marks/mark-reader.js';
import { UnsupportedMapping } from './model-error.js';
import type { FieldMapping, Link } from './schema.js';
import type { ColumnTypes, TypeContext } from './types/column-types.js';

export type Mutable<T> = { -readonly [K in keyof T]: T[K] };

/** An entity while its members are being added. */
export interface EntityDraft {
  readonly entity: Mutable<Entity> & { members: Map<string, Member>; subclasses: Entity[] };
  readonly meta: EntityMetadata;
  readonly base?: EntityDraft;
  /** Without those of `base`, but for its lists. */
  readonly marks: MergedMarks;
}

/** The schema while it is being built, and the faults found so far. */
export class Draft implements TypeContext {
  /** Bases come before their subclasses. */
  readonly entities = new Map<object, EntityDraft>();
  readonly fields = new Map<Field, FieldMapping>();
  readonly links = new Map<Relation, Link>();
  readonly faults = new Set<string>();

  constructor(
    readonly metadata: MetadataStorage,
    readonly platform: Platform,
    readonly columnTypes: ColumnTypes,
    readonly marks: MarkReader,
  ) {}

  /** By class, since the ORM keeps more than one copy of some metadata. */
  find(meta: EntityMetadata): EntityDraft | undefined {
    return this.entities.get(meta.class);
  }

  propertyOf(member: Member): EntityProperty | undefined {
    return (member.kind === 'field' ? this.fields.get(member) : this.links.get(member))?.property;
  }

  /** By the ORM's name for it, which an accessor's backing field makes another than the client's. */
  memberFor(members: ReadonlyMap<string, Member>, propertyName: string): Member | undefined {
    return members.get(propertyName) ?? [...members.values()].find((m) => this.propertyOf(m)?.name === propertyName);
  }

  fault(place: string, message: string): void {
    this.faults.add(`${place}: ${message}`);
  }

  /** Turns a refusal into a fault where it `matters`; what clients cannot reach is just left out. */
  attempt<T>(place: string, matters: boolean, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof UnsupportedMapping)) throw error;
      if (matters) this.fault(place, error.message);
      return undefined;
    }
  }
}

export function isExposed({ entity }: EntityDraft): boolean {
  const exposed = (each: Entity): boolean => each.role !== 'hidden' || each.subclasses.some(exposed);
  return exposed(entity);
}
