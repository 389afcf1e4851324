import { type EntityMetadata, type EntityProperty, type Platform, ReferenceKind } from '@mikro-orm/core';

const MICROSECONDS = /\.\d{3}(\d{1,3})/;
const DATETIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?/;

/**
 * A datetime with microseconds, in a key. MikroORM hashes a key by its text and compares it by its time,
 * so both have them: otherwise a row would be taken for another of the same millisecond.
 */
export class KeyDate extends Date {
  readonly #digits: string;

  constructor(time: number, digits: string) {
    super(time);
    this.#digits = digits;
  }

  override getTime(): number {
    return super.getTime() + Number(this.#digits) / 1000;
  }

  override valueOf(): number {
    return this.getTime();
  }

  override toISOString(): string {
    return super.toISOString().replace('Z', `${this.#digits}Z`);
  }

  override toString(): string {
    return this.toISOString();
  }

  /** MikroORM copies a value with this method, and would otherwise make a plain `Date` of it. */
  clone(): KeyDate {
    return new KeyDate(super.getTime(), this.#digits);
  }
}

/** The date, with any microseconds of the text that it was read from. */
export function withMicroseconds(date: Date, text: string): Date {
  const digits = MICROSECONDS.exec(text)?.[1]?.padEnd(3, '0') ?? '000';
  return digits === '000' ? date : new KeyDate(date.valueOf(), digits);
}

/**
 * Makes dates of the datetimes in a row's keys and foreign keys. MikroORM leaves a foreign key as text, and so would find
 * it changed at the next flush, and write it back without its microseconds.
 */
export function readKeyDates(row: Record<string, unknown>, meta: EntityMetadata, platform: Platform): void {
  for (const [name, text] of Object.entries(row)) {
    const local = typeof text === 'string' && DATETIME.exec(text)?.[0];
    if (!local) continue;
    // The columns of a base's table, and those of an eager relation, arrive under its alias.
    const column = name.replace(/^[a-z]\d+__/, '');
    if (!(column === name ? [meta] : loadedWith(meta)).some((each) => holdsKeyDate(each, column))) continue;
    const zone = local === text && platform.getTimezone() !== 'local' ? (platform.getTimezone() ?? '') : '';
    const date: unknown = platform.parseDate(`${text}${zone}`);
    if (date instanceof Date) row[name] = withMicroseconds(date, text);
  }
}

function loadedWith(meta: EntityMetadata): EntityMetadata[] {
  const found = new Set([meta]);
  for (const { relations } of found) {
    for (const { targetMeta, eager, targetKey, kind } of relations) {
      if (targetMeta && (eager || targetKey || kind === ReferenceKind.ONE_TO_ONE)) found.add(targetMeta);
    }
  }
  return [...found];
}

function holdsKeyDate({ props, root }: EntityMetadata, column: string): boolean {
  return [...props, ...root.props].some((property) => isKeyDate(property, column));
}

function isKeyDate(property: EntityProperty, column: string): boolean {
  const { kind, primary, runtimeType, fieldNames, referencedColumnNames, targetMeta, owner } = property;
  const index = fieldNames?.indexOf(column) ?? -1;
  if (index < 0) return false;
  if (kind === ReferenceKind.SCALAR) return primary === true && runtimeType === 'Date';
  const holdsKey = kind === ReferenceKind.MANY_TO_ONE || (kind === ReferenceKind.ONE_TO_ONE && owner);
  const referenced = referencedColumnNames?.[index] ?? '';
  return holdsKey && (targetMeta?.getPrimaryProps().some((each) => isKeyDate(each, referenced)) ?? false);
}
