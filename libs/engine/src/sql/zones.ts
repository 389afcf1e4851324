/*
 * Time zones, from `Intl`. A database may have no zone tables, or others than the app has, so statements carry their own.
 * Instants and offsets are in seconds.
 */

export const DAY = 86_400;

/** No zone changed its clocks before 1844. */
const FIRST = Date.UTC(1840, 0) / 1000;
/** From here on every zone follows one rule for each year, or none. */
export const REGULAR_FROM = Date.UTC(2090, 2) / 1000;
/** The 28 years from here have each calendar that a year can have, from March to February. */
export const CYCLE_START = Date.UTC(2400, 2) / 1000;
export const CYCLE_DAYS = 10_227;

/** No offset has lasted for less than this. */
const STEP = 6 * DAY;

/** `offsets[n]` holds where `n` of the `changes` have passed. They cover the time up to `REGULAR_FROM`, and the cycle. */
export interface ZoneTable {
  readonly changes: readonly number[];
  readonly offsets: readonly number[];
}

/** By the zones' own names, of which there are a few hundred. */
const formats = new Map<string, Intl.DateTimeFormat>();
const tables = new Map<string, ZoneTable>();

export function tableOfZone(zone: string): ZoneTable {
  const known = tables.get(zone);
  if (known) return known;
  const [changes, offsets] = [[] as number[], [offsetAt(zone, FIRST)]];
  const note = (change: number): void => {
    const offset = offsetAt(zone, change);
    if (offset === offsets.at(-1)) return;
    changes.push(change);
    offsets.push(offset);
  };
  const scan = (from: number, to: number): void => {
    note(from);
    for (let at = from; at < to; at += STEP) {
      if (offsetAt(zone, at + STEP) !== offsets.at(-1)) note(changeBetween(zone, at, at + STEP));
    }
  };
  scan(FIRST, REGULAR_FROM);
  scan(CYCLE_START, CYCLE_START + CYCLE_DAYS * DAY);
  tables.set(zone, { changes, offsets });
  return { changes, offsets };
}

/**
 * When the zone's clocks reach a day, given as its midnight in UTC. Where they were then put back over midnight, there
 * are two more instants: when they left the day, and when they reached it again.
 */
export function startsOfDay(zone: string, midnight: number): number[] {
  const [first, second] = [midnight - DAY, midnight + DAY].map((at) => midnight - offsetAt(zone, at)) as [
    number,
    number,
  ];
  if (first === second) return [first];
  const change = changeBetween(zone, midnight - DAY, midnight + DAY);
  if (first >= change) return [Math.max(change, second)];
  return second > change ? [first, change, second] : [first];
}

/** The first instant after `from` with another offset. */
function changeBetween(zone: string, from: number, to: number): number {
  const before = offsetAt(zone, from);
  let [low, high] = [from, to];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(zone, middle) === before) low = middle;
    else high = middle;
  }
  return high;
}

function offsetAt(zone: string, instant: number): number {
  const format =
    formats.get(zone) ??
    new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset', weekday: 'narrow' });
  formats.set(zone, format);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT(.)(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant * 1000)) ?? [];
  const offset = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === '+' ? offset : 0 - offset;
}
