import { type EntityManager, type EntityMetadata, type EntityProperty, type Platform, types } from '@mikro-orm/core';
import { readKeyDates } from './key-dates.js';
import { hasMethods } from './libraries.js';
import { override, type Override, withOverrides } from './overrides.js';
import { loadDate, quoteDate, storedTexts } from './stored-dates.js';

type Data = Record<string, unknown>;

/**
 * Runs `work` with a MikroORM that can load, compare and write back what it otherwise cannot: infinite and zero dates,
 * microseconds, NaN and `bit` booleans. Entities hold true values, so hooks and subscribers see only true changes.
 * Each load and each flush of such entities has to run inside this.
 */
export function keepingStoredValues<T>(em: EntityManager, work: () => Promise<T>): Promise<T> {
  return withOverrides(em.getComparator(), () => overridesFor(em), work);
}

function overridesFor(em: EntityManager): Override[] {
  const platform = em.getPlatform();
  return [
    override(platform, 'parseDate', (parse) => (stored: string | number) => loadDate(stored, parse)),

    override(
      platform,
      'quoteValue',
      (quote) => (value: unknown) => (value instanceof Date ? quoteDate(value, quote) : quote(value)),
    ),

    ...(hasMethods(platform, 'escapeLiteral') ? [override(platform, 'escape', escapingLongTexts)] : []),

    // On SQLite it lists the forms that a datetime may be stored in, but not all of them.
    override(platform, 'convertVersionValue', (convert) => (...args: Parameters<typeof convert>) => {
      const [[version], forms] = [args, convert(...args)];
      // A single update does not check a null version, which may be a zero date. Nor then should a batch.
      if (version == null) return { $nin: [] };
      if (!(version instanceof Date) || typeof forms !== 'object' || !('$in' in forms)) return forms;
      return { $in: [...forms.$in, ...storedTexts(version, platform.getTimezone())] };
    }),

    override(em.getDriver(), 'mapResult', (map) => (...args: Parameters<typeof map>) => {
      const [row, meta] = args;
      if (row && meta) for (const read of [readBits, readKeyDates]) read(row as Data, meta as EntityMetadata, platform);
      return map(...args);
    }),

    // What an insert returns, such as a key's default, is mapped past the driver.
    override(em.getComparator(), 'mapResult', (map) => (...args: Parameters<typeof map>) => {
      readKeyDates(args[1] as Data, args[0] as EntityMetadata, platform);
      return map(...args);
    }),

    override(
      em.getComparator(),
      'getEntityComparator',
      (comparatorOf) =>
        (...entity: Parameters<typeof comparatorOf>) => {
          const compare = comparatorOf(...entity);
          return (...args: Parameters<typeof compare>) => withoutUnchanged(compare(...args) as Data, args[0] as Data);
        },
    ),
  ];
}

/** On PostgreSQL the ORM builds a literal character by character, which takes thirty times the text's memory. */
function escapingLongTexts(escape: Platform['escape']): Platform['escape'] {
  return (value: unknown) => {
    if (typeof value !== 'string' || value.length < 100) return escape(value);
    const literal = `'${value.replace(/['\\]/g, '$&$&')}'`;
    return value.includes('\\') ? ` E${literal}` : literal;
  };
}

/** mysql2 gives a `bit` column as bytes, which MikroORM keeps, or takes for true whatever they hold. */
function readBits(row: Data, meta: EntityMetadata, platform: Platform): void {
  for (const [name, value] of Object.entries(row)) {
    if (!Buffer.isBuffer(value)) continue;
    // The columns of a base's table arrive under its alias.
    const column = meta.inheritanceType === 'tpt' ? name.replace(/^\w+?__/, '') : name;
    const isBoolean = [...meta.props, ...meta.root.props].some(
      (property) => property.fieldNames?.[0] === column && holdsBoolean(property, platform),
    );
    if (isBoolean) row[name] = value.some((byte) => byte !== 0);
  }
}

/** An app's own type for such a column expects the bytes. */
function holdsBoolean({ customType, runtimeType, type }: EntityProperty, platform: Platform): boolean {
  if (customType) return customType.constructor === types.boolean;
  return runtimeType === 'boolean' || platform.getMappedType(type) instanceof types.boolean;
}

/** NaN differs from itself, as a float and as a decimal, so MikroORM would write it with every flush. */
function withoutUnchanged(changes: Data, before: Data): Data {
  for (const [name, value] of Object.entries(changes)) {
    if (Object.is(value, before[name])) Reflect.deleteProperty(changes, name);
  }
  return changes;
}
