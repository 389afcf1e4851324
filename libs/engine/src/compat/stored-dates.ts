import { InfiniteDate, isInfinity, readInfinity } from '#checker';
import { KeyDate } from './key-dates.js';

/** What the database sent for a datetime, where a `Date` does not say it all. */
interface Source {
  readonly text: string;
  readonly time: number;
}

const sources = new WeakMap<Date, Source>();

const MICROSECONDS = /\.\d{4,}/;

/**
 * The `Date` for what the driver gave, to which MikroORM may have added its time zone. What is no date, such as MySQL's
 * zero date, is null: the unit of work cannot compare an invalid `Date`.
 */
export function loadDate(stored: string | number, parse: (stored: string | number) => unknown): unknown {
  if (typeof stored !== 'string') return parse(stored);
  const word = /^-?infinity/.exec(stored)?.[0];
  if (isInfinity(word)) return new InfiniteDate(word);
  const parsed = parse(stored);
  const date = parsed instanceof Date ? parsed : new Date(parsed as string);
  const time = date.getTime();
  if (Number.isNaN(time)) return null;
  return remember(date, { text: stored, time });
}

/** A date as a literal, with the microseconds that it was loaded with, so that it matches the key or the version of its row. */
export function quoteDate(date: Date, quote: (value: unknown) => string): string {
  if (date instanceof InfiniteDate && readInfinity(date)) return quote(date.toISOString());
  const fraction = MICROSECONDS.exec((date instanceof KeyDate ? date.toISOString() : textOf(date)) ?? '')?.[0];
  return fraction ? quote(new Date(date)).replace(/\.\d{3}/, fraction) : quote(date);
}

/** The texts that a loaded date may be stored as: with the zone that MikroORM adds, and without. */
export function storedTexts(date: Date, timezone = ''): string[] {
  const text = textOf(date);
  if (text === undefined) return [];
  return timezone && text.endsWith(timezone) ? [text, text.slice(0, -timezone.length)] : [text];
}

/** Undefined once the app's code has changed the date in place. */
function textOf(date: Date): string | undefined {
  const source = sources.get(date);
  return source?.time === date.getTime() ? source.text : undefined;
}

/** MikroORM copies a value with its `clone`, where it has one. */
function remember(date: Date, source: Source): Date {
  sources.set(date, source);
  if (!MICROSECONDS.test(source.text)) return date;
  return Object.defineProperty(date, 'clone', { value: () => remember(new Date(date), source) });
}
