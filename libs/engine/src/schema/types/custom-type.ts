import { isDeepStrictEqual } from 'node:util';
import { type EntityProperty, isRaw, type Platform, type Type, types } from '@mikro-orm/core';
import { type Codec, readValue, type ValueType } from '#checker';
import { asJson, type Conversion, plainConversion, unwrapped } from './runtime.js';
import { parsedByDriver } from './sql-types.js';

type AnyType = Type<unknown, unknown>;
type SqlMethod = 'convertToJSValueSQL' | 'convertToDatabaseValueSQL';
type Method = 'convertToJSValue' | 'convertToDatabaseValue' | 'toJSON' | 'fromJSON' | SqlMethod;

/** A value as the entity holds it, and as the column does. */
interface Accepted {
  readonly runtime: unknown;
  readonly stored: unknown;
}

/** Whether the app's own code converts values, so that the column's type is not the field's. */
export function converts(type: AnyType): boolean {
  return convertsInJs(type) || overrides(type, 'convertToJSValueSQL') || overrides(type, 'convertToDatabaseValueSQL');
}

/** Converts as MikroORM does. `always` is for a stock type that runs the app's callbacks, as an array can. */
export class CustomConversion implements Conversion {
  readonly type: ValueType;
  private readonly custom: AnyType;
  private readonly stored: ValueType;
  private readonly readsInSql: boolean;
  private readonly prototypes: readonly object[];

  constructor(
    private readonly property: EntityProperty,
    column: ValueType,
    private readonly platform: Platform,
    always = false,
  ) {
    this.custom = property.customType as AnyType;
    const readSql = this.sqlWrapper('convertToJSValueSQL');
    const writeSql = this.sqlWrapper('convertToDatabaseValueSQL');
    this.readsInSql = readSql !== undefined;
    // SQL that decodes or decrypts a column gives text, and of another length.
    this.stored = this.readsInSql && ['text', 'bytes', 'json'].includes(column.kind) ? { kind: 'text' } : column;
    const codec: Codec = {
      toStored: (value) => this.accept(value).stored,
      toClient: always || convertsInJs(this.custom) ? (stored) => this.toClient(stored) : undefined,
      readSql,
      writeSql,
    };
    this.prototypes = likelyPrototypes(this.custom, platform);
    this.type = { kind: 'custom', stored: this.stored, codec };
  }

  toRuntime(value: unknown): unknown {
    return value === null || value === undefined ? value : this.accept(value).runtime;
  }

  fromRuntime(value: unknown): unknown {
    const runtime = unwrapped(value) ?? null;
    return runtime === null ? null : asJson(this.custom.toJSON(runtime, this.platform));
  }

  private toClient(stored: unknown): unknown {
    return stored === null ? null : this.fromRuntime(this.load(stored));
  }

  /**
   * MikroORM says how a value is serialized, and seldom how to read that back. So each likely reading is tried,
   * and the one that survives the trip to the column and back wins. A type that normalises or hashes has none;
   * there the first that comes back in the same shape will do.
   */
  private accept(value: unknown): Accepted {
    let fallback: Accepted | undefined;
    for (const reading of this.readings(value)) {
      const accepted = attempt(() => this.store(reading()));
      if (!accepted) continue;
      const loaded = attempt(() => this.load(accepted.stored));
      const back = loaded === undefined || holdsNaN(loaded) ? undefined : attempt(() => this.fromRuntime(loaded));
      if (isDeepStrictEqual(back, value)) return { runtime: loaded, stored: accepted.stored };
      // Where SQL converts too, the inverse conversion cannot be tried here.
      if (back === undefined ? this.readsInSql : sameShape(back, value)) fallback ??= accepted;
    }
    if (!fallback) throw new TypeError(`${this.custom.name} does not accept the value.`);
    return fallback;
  }

  private readings(value: unknown): (() => unknown)[] {
    if (overrides(this.custom, 'fromJSON')) return [() => this.custom.fromJSON?.(value, this.platform)];
    const dated = typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value);
    const isObject = typeof value === 'object' && !Array.isArray(value);
    const instances = (isObject ? this.prototypes : []).map(
      (own) => () => Object.create(own, Object.getOwnPropertyDescriptors(value)) as object,
    );
    return [
      () => value,
      ...instances,
      () => this.custom.convertToJSValue(value, this.platform),
      ...(dated ? [() => new Date(value)] : []),
    ];
  }

  private store(runtime: unknown): Accepted | undefined {
    const value = this.custom.convertToDatabaseValue(runtime, this.platform);
    if (isRaw(value) || value === String({})) return undefined;
    const read = readValue(this.stored, this.decode(value), 'operand', Infinity);
    if (!read.ok) return undefined;
    return { runtime, stored: this.stored.kind === 'integer' ? Number(read.value) : read.value };
  }

  /** From what the ORM would paste into its SQL to a value of the stored type. */
  private decode(value: unknown): unknown {
    if (this.stored.kind === 'text' && (typeof value === 'number' || typeof value === 'bigint')) return String(value);
    if (typeof value !== 'string') return value;
    if (this.stored.kind === 'json') return JSON.parse(value);
    return this.stored.kind === 'array' ? this.platform.unmarshallArray(value) : value;
  }

  private load(stored: unknown): unknown {
    return this.custom.convertToJSValue(this.driverValue(stored), this.platform);
  }

  private driverValue(stored: unknown): unknown {
    const { columnTypes, runtimeType } = this.property;
    const { kind } = this.stored;
    if (kind === 'text' && !this.readsInSql) return parsedByDriver(columnTypes[0] ?? '', stored as string);
    const parsed = kind === 'bytes' || (kind === 'datetime' && runtimeType !== 'string');
    return parsed ? plainConversion(this.stored, undefined, this.platform).toRuntime(stored) : stored;
  }

  private sqlWrapper(method: SqlMethod): ((sql: string) => string) | undefined {
    const wrap = (sql: string): string => this.custom[method]?.(sql, this.platform) ?? sql;
    return overrides(this.custom, method) && wrap('x') !== 'x' ? wrap : undefined;
  }
}

/** The class of the type's values, as far as the property's declared type or a trial conversion shows it. */
function likelyPrototypes(type: AnyType, platform: Platform): object[] {
  const { getMetadata } = Reflect as { getMetadata?: (key: string, target: object, name: string) => unknown };
  const declared = attempt(() => getMetadata?.('design:type', type.meta?.prototype as object, type.prop?.name ?? ''));
  const sampled = attempt((): unknown => Object.getPrototypeOf(type.convertToJSValue('0', platform) as object));
  const prototypes = new Set([(declared as { prototype?: unknown } | undefined)?.prototype, sampled]);
  return [...prototypes].filter((each): each is object => typeof each === 'object' && each !== null);
}

function convertsInJs(type: AnyType): boolean {
  // The full-text type makes a vector of what is written, and gives back the vector's text as it is.
  if (type.constructor.name === 'FullTextType') return false;
  return overrides(type, 'convertToJSValue') || overrides(type, 'convertToDatabaseValue') || overrides(type, 'toJSON');
}

function overrides(type: AnyType, method: Method): boolean {
  const stock = Object.values(types).some((each) => (each.prototype as AnyType)[method] === type[method]);
  return type[method] !== undefined && !stock;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** How a converter usually shows that it was given nonsense. */
function holdsNaN(value: unknown): boolean {
  return Number.isNaN(value) || (typeof value === 'object' && Object.values(value ?? {}).some(Number.isNaN));
}

function sameShape(back: unknown, given: unknown): boolean {
  if (typeof back !== 'object' || typeof given !== 'object') return typeof back === typeof given;
  if (back === null || given === null) return back === given;
  if (Array.isArray(back) !== Array.isArray(given)) return false;
  const kept = back as Record<string, unknown>;
  return Object.entries(given).every(([key, inner]) => !Object.hasOwn(kept, key) || sameShape(kept[key], inner));
}
