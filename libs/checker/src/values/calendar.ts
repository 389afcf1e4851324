const DAY = 86_400_000;
const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00.000Z');
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

const PLAIN_DATE = /^\d{4}-\d\d-\d\d$/;
const PLAIN_TIME = /^(?:([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?|24:00(?::00)?)$/;

const CALENDAR_DATE = /^(\d{4})(-?)(\d\d)\2(\d\d)$/;
const ORDINAL_DATE = /^(\d{4})-?(\d{3})$/;
const WEEK_DATE = /^(\d{4})(-?)W(\d\d)\2([1-7])$/;
const DATE_AND_CLOCK = /^([\dW-]+)(?:[Tt ]([\d:.,]+)(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const CLOCK = /^(\d\d)(?:(:?)([0-5]\d)(?:\2([0-5]\d|60))?)?(?:[.,](\d+))?$/;
const MICROSECONDS = /^\d\d:?\d\d:?\d\d[.,]\d{3}(\d+)$/;

export function readDate(input: unknown): string | undefined {
  if (input instanceof Date) return printInstant(input.getTime())?.slice(0, 10);
  return typeof input === 'string' && PLAIN_DATE.test(input) && startOfDay(input) >= FIRST_INSTANT ? input : undefined;
}

/** Keeps a fraction to the microsecond, without trailing zeros. */
export function readTime(input: unknown): string | undefined {
  const match = typeof input === 'string' && PLAIN_TIME.exec(input);
  if (!match) return undefined;
  const [, hours = '24', minutes = '00', seconds = '00', fraction = ''] = match;
  return `${hours}:${minutes}:${seconds}${fraction.slice(0, 7).replace(/\.?0*$/, '')}`;
}

/** Any ISO 8601 form, in UTC unless it has an offset, cut to `digits` of a second. It has three or six of them. */
export function readDatetime(input: unknown, digits = 3): string | undefined {
  if (input instanceof Date) return printInstant(input.getTime());
  const match = typeof input === 'string' && DATE_AND_CLOCK.exec(input);
  if (!match) return undefined;
  const [, date = '', clock = '00', sign = '+', hours = '0', minutes = '0'] = match;
  const offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const instant = printInstant(startOfDay(date) + sinceMidnight(clock) - offset);
  const micro =
    MICROSECONDS.exec(clock)?.[1]
      ?.slice(0, digits - 3)
      .padEnd(3, '0') ?? '000';
  return micro === '000' ? instant : instant?.replace('Z', `${micro}Z`);
}

function printInstant(instant: number): string | undefined {
  return instant >= FIRST_INSTANT && instant <= LAST_INSTANT ? new Date(instant).toISOString() : undefined;
}

/** NaN where there is no such day. */
function startOfDay(text: string): number {
  const calendar = CALENDAR_DATE.exec(text);
  if (calendar) {
    const month = Number(calendar[3]) - 1;
    const day = utcDay(Number(calendar[1]), month, Number(calendar[4]));
    return day.getUTCMonth() === month ? day.getTime() : NaN;
  }
  const ordinal = ORDINAL_DATE.exec(text);
  if (ordinal) return dayOfYear(Number(ordinal[1]), Number(ordinal[2]));

  const week = WEEK_DATE.exec(text);
  if (!week) return NaN;
  // A week belongs to the year of its Thursday.
  const year = Number(week[1]);
  const firstThursday = 1 + ((11 - utcDay(year, 0, 1).getUTCDay()) % 7);
  return dayOfYear(year, firstThursday + 7 * (Number(week[3]) - 1)) + (Number(week[4]) - 4) * DAY;
}

function dayOfYear(year: number, ordinal: number): number {
  const day = utcDay(year, 0, ordinal);
  return day.getUTCFullYear() === year ? day.getTime() : NaN;
}

/** `Date.UTC` would read the years below 100 as 19xx. */
function utcDay(year: number, month: number, day: number): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  return date;
}

/** In milliseconds; NaN where the text is not a time of day. A fraction belongs to the last unit given. */
function sinceMidnight(text: string): number {
  const match = CLOCK.exec(text);
  if (!match) return NaN;
  const [, hours, , minutes, seconds, fraction = ''] = match;
  const unit = seconds ? 1000 : minutes ? 60_000 : 3_600_000;
  const part = Math.floor((Number(fraction.slice(0, 9).padEnd(9, '0')) * unit) / 1e9);
  const total = ((Number(hours) * 60 + Number(minutes ?? 0)) * 60 + Number(seconds ?? 0)) * 1000 + part;
  return Number(hours) < 24 || total === DAY ? total : NaN;
}
