import { EntityHelper, type EntityMetadata, type MikroORM } from '@mikro-orm/core';

/**
 * Lets the ORM's managers work with one revision's entities. Each revision has classes of its own, and the ORM
 * keeps hydrators and comparators by class, so two revisions can be in use side by side.
 */
export function register(orm: MikroORM, own: readonly EntityMetadata[]): void {
  for (const meta of own) orm.getMetadata().set(meta.class, meta);
  for (const meta of own) {
    EntityHelper.decorate(meta, orm.em);
    // So that a deleted row of a coded entity is taken out of the run-time rows that the manager holds.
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
