export const DAY = 86_400_000;

const formats = new Map<string, Intl.DateTimeFormat>();

/** What the zone's clocks show, as a date in UTC. */
function wallClock(instant: number, timeZone: string): Date {
  const fields = {
    year: 'numeric',
    month: 'numeric',
    day: 'numeric',
    hour: 'numeric',
    minute: 'numeric',
    second: 'numeric',
  } as const;
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...fields });
  formats.set(timeZone, format);
  const [month, day, year, ...clock] = format.format(instant).match(/\d+/g)!.map(Number);
  return new Date(Date.UTC(year!, month! - 1, day, ...clock));
}

const dateOf = (instant: number) => new Date(instant).toISOString().slice(0, 10);

/** Every part of an instant in a zone, under the name of the function that gives it. */
export function localParts(instant: number, zone = 'UTC') {
  const wall = wallClock(instant, zone);
  const [year, month, day] = [wall.getUTCFullYear(), wall.getUTCMonth(), wall.getUTCDate()];
  const weekday = wall.getUTCDay() || 7;
  const thursday = new Date(Date.UTC(year, month, day + 4 - weekday));
  return {
    year,
    quarter: Math.floor(month / 3) + 1,
    month: month + 1,
    week: Math.floor((thursday.getTime() - Date.UTC(thursday.getUTCFullYear(), 0)) / (7 * DAY)) + 1,
    weekday,
    day,
    hour: wall.getUTCHours(),
    minute: wall.getUTCMinutes(),
    date: dateOf(wall.getTime()),
    dayStart: dateOf(wall.getTime()),
    weekStart: dateOf(Date.UTC(year, month, day + 1 - weekday)),
    monthStart: dateOf(Date.UTC(year, month)),
    quarterStart: dateOf(Date.UTC(year, month - (month % 3))),
    yearStart: dateOf(Date.UTC(year, 0)),
  };
}

/** The first instant of each new offset in that year. */
export function clockChanges(zone: string, year: number): number[] {
  const offset = (instant: number) => wallClock(instant, zone).getTime() - instant;
  const within = (from: number, to: number): number[] => {
    if (offset(from) === offset(to)) return [];
    const middle = from + Math.floor((to - from) / 2000) * 1000;
    return middle === from ? [to] : [...within(from, middle), ...within(middle, to)];
  };
  const days = Array.from({ length: 366 }, (_, index) => Date.UTC(year, 0, index + 1));
  return days.flatMap((day) => within(day, day + DAY));
}
