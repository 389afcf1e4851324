import {
  EntityHelper,
  MetadataDiscovery,
  MetadataProvider,
  MetadataStorage,
  ReferenceKind,
  type Configuration,
  type EntityMetadata,
  type EntitySchema,
  type MikroORM,
} from '@mikro-orm/core';

export interface Discovered {
  /** The run-time entities and their pivots. */
  readonly own: readonly EntityMetadata[];
  /** Those, and the static entities. */
  readonly storage: MetadataStorage;
}

/**
 * Completes the metadata apart from the ORM's own. `orm.discoverEntity()` would put it in place at once, and leave
 * it there if the model then turned out to be wrong.
 */
export function discover(
  schemas: Iterable<EntitySchema>,
  staticEntities: readonly EntityMetadata[],
  config: Configuration,
): Discovered {
  const storage = new MetadataStorage();
  const drafts = Array.from(schemas, (schema) => schema.init().meta);
  for (const meta of [...staticEntities, ...drafts]) storage.set(meta.class, meta);
  for (const meta of drafts) new MetadataProvider(config).loadEntityMetadata(meta);

  const own = withPropertiesKept(staticEntities, () =>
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
function withPropertiesKept<T>(staticEntities: readonly EntityMetadata[], work: () => T): T {
  const known = staticEntities.map(({ properties }) => ({ properties, names: new Set(Object.keys(properties)) }));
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

/**
 * Lets the ORM's managers work with one revision's entities. Each revision has classes of its own, and the ORM
 * keeps hydrators and comparators by class, so two revisions can be in use side by side.
 */
export function register(orm: MikroORM, own: readonly EntityMetadata[]): void {
  for (const meta of own) orm.getMetadata().set(meta.class, meta);
  for (const meta of own) {
    EntityHelper.decorate(meta, orm.em);
    // So that a deleted row of a static entity is taken out of the run-time rows that the manager holds.
    for (const prop of meta.relations) {
      const target = prop.targetMeta as EntityMetadata;
      if (!own.includes(target)) target.referencingProperties.push({ meta, prop });
    }
  }
}

export function unregister(orm: MikroORM, own: readonly EntityMetadata[]): void {
  const storage = orm.getMetadata();
  for (const meta of own) storage.reset(meta.class);
  const names = new Set(own.map(({ className }) => className));
  for (const meta of storage) {
    meta.referencingProperties = meta.referencingProperties.filter((referrer) => !own.includes(referrer.meta));
    // `reset` forgets a name, even where a later revision has taken it over.
    if (names.has(meta.className)) storage.set(meta.class, meta);
  }
}
