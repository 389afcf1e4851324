import { type EntityMetadata, type EntityProperty, raw, Utils, wrap } from '@mikro-orm/core';
import type { QueryBuilder, SqlEntityManager } from '@mikro-orm/sql';
import { override, withOverrides } from './overrides.js';
import { replaceMethod, setInSnapshot, snapshotOf } from './unit-of-work.js';

type Data = Record<string, unknown>;

/** The payloads of change sets that are there only for the version. */
const versionOnly = new WeakSet<object>();

/**
 * Runs a flush that updates these entities whether or not they have changed, which raises their versions and runs their
 * hooks. MikroORM has no call for that. Each change set holds only what has truly changed, which may be nothing.
 */
export async function raisingVersions<T>(
  em: SqlEntityManager,
  entities: readonly object[],
  flush: () => Promise<T>,
): Promise<T> {
  if (entities.length === 0) return flush();
  const restore = replaceMethod(em.getUnitOfWork(), 'computeChangeSets', (compute) => () => {
    forceChangeSets(em, entities, compute);
  });
  const driver = em.getDriver();
  // A batch raises the versions by itself, but a single update without data is not sent.
  const sendsVersion = override(driver, 'nativeUpdate', (update) => (...args: Parameters<typeof update>) => {
    const [entity, where, data, options] = args;
    const meta = driver.getMetadata().get(entity);
    const isEmpty = versionOnly.has(data) && !Utils.hasObjectKeys(data) && meta.ownsVersionProperty();
    return update(entity, where, isEmpty ? { [meta.versionProperty]: nextVersion(em, meta) } : data, options);
  });
  try {
    return await withOverrides(driver, () => [sendsVersion], flush);
  } finally {
    restore();
  }
}

/** The key is taken out of each snapshot, so that it looks changed, for just as long as change sets are computed. */
function forceChangeSets(em: SqlEntityManager, entities: readonly object[], compute: () => void): void {
  const keys = new Map(
    entities.map((entity) => {
      const [name] = wrap(entity, true).__meta.primaryKeys as string[] as [string];
      return [entity, { name, value: snapshotOf(em, entity)[name] }];
    }),
  );
  for (const [entity, { name }] of keys) setInSnapshot(em, entity, name, undefined);
  try {
    compute();
  } finally {
    for (const [entity, { name, value }] of keys) setInSnapshot(em, entity, name, value);
  }
  for (const changeSet of em.getUnitOfWork().getChangeSets()) {
    const name = keys.get(changeSet.entity)?.name;
    for (const { payload } of name ? [changeSet, ...(changeSet.tptChangeSets ?? [])] : []) {
      Reflect.deleteProperty(payload as Data, name as string);
      versionOnly.add(payload);
    }
  }
}

/** Keeps an update that is built past the unit of work from raising the version. */
export function keepVersion(
  em: SqlEntityManager,
  meta: EntityMetadata,
  update: Pick<QueryBuilder, 'getNativeQuery'>,
): void {
  if (!meta.ownsVersionProperty()) return;
  const [column] = versionOf(meta).fieldNames as [string];
  update.getNativeQuery().update({ [column]: raw(em.getPlatform().quoteIdentifier(column)) });
}

function nextVersion(em: SqlEntityManager, meta: EntityMetadata): unknown {
  const { runtimeType, length, fieldNames } = versionOf(meta);
  const platform = em.getPlatform();
  return raw(
    runtimeType === 'Date'
      ? platform.getCurrentTimestampSQL(length)
      : `${platform.quoteIdentifier(fieldNames[0] as string)} + 1`,
  );
}

function versionOf(meta: EntityMetadata): EntityProperty {
  return meta.properties[meta.versionProperty] as EntityProperty;
}
