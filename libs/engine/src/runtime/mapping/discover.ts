import { MetadataDiscovery, MetadataProvider, MetadataStorage, ReferenceKind } from '@mikro-orm/core';
import type { Configuration, EntityMetadata, EntitySchema } from '@mikro-orm/core';

export interface Discovered {
  /** The run-time entities and their pivots. */
  readonly own: readonly EntityMetadata[];
  /** Those, and the coded entities. */
  readonly storage: MetadataStorage;
}

/**
 * Completes the metadata apart from the ORM's own. `orm.discoverEntity()` would put it in place at once, and leave
 * it there if the model then turned out to be wrong.
 */
export function discover(
  schemas: Iterable<EntitySchema>,
  coded: readonly EntityMetadata[],
  config: Configuration,
): Discovered {
  const storage = new MetadataStorage();
  const drafts = Array.from(schemas, (schema) => schema.init().meta);
  for (const meta of [...coded, ...drafts]) storage.set(meta.class, meta);
  for (const meta of drafts) new MetadataProvider(config).loadEntityMetadata(meta);

  const own = withPropertiesKept(coded, () =>
    new MetadataDiscovery(storage, config.getPlatform(), config).processDiscoveredEntities(drafts),
  );
  for (const meta of own) {
    meta.root = meta;
    if (!meta.pivotTable) forgetMadeUpEnds(meta);
    else if (!config.getPlatform().indexForeignKeys()) indexTarget(meta);
  }
  return { own, storage };
}

/** For a many-to-many with one end, MikroORM makes up the other on the target. */
function withPropertiesKept<T>(coded: readonly EntityMetadata[], work: () => T): T {
  const known = coded.map(({ properties }) => ({ properties, names: new Set(Object.keys(properties)) }));
  try {
    return work();
  } finally {
    for (const { properties, names } of known) {
      for (const name of Object.keys(properties)) if (!names.has(name)) Reflect.deleteProperty(properties, name);
    }
  }
}

function forgetMadeUpEnds(meta: EntityMetadata): void {
  for (const link of meta.relations) {
    if (link.inversedBy && !link.targetMeta?.properties[link.inversedBy]) Reflect.deleteProperty(link, 'inversedBy');
  }
  meta.sync();
}

/** The primary key serves only look-ups from the source. */
function indexTarget(pivot: EntityMetadata): void {
  const target = pivot.relations.findLast(({ kind }) => kind === ReferenceKind.MANY_TO_ONE);
  if (target) pivot.indexes.push({ properties: [target.name] });
}
