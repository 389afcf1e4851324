import type { Arithmetic } from '#checker';
import { kindOf, type Operand } from '../../sql/operand.js';
import type { Sql } from '../../sql/sql.js';
import { unsupported } from '../../sql/unsupported.js';

const MICROSECONDS = { D: 86_400e6, H: 3600e6, M: 60e6, S: 1e6 };

/** A moment and how far to move it. Months come first, since their length depends on the moment. */
export interface Shift {
  readonly moment: Operand;
  /** A placeholder for a whole number. Absent where the duration has no months. */
  readonly months?: Sql;
  readonly microseconds: Sql;
  /** An integer that both are multiplied by. */
  readonly times?: Sql;
}

/** Without a type for durations, only a given one can be used, and only to move a moment. */
export function shiftOf(operator: Arithmetic['operator'], left: Operand, right: Operand): Shift {
  const [moment, { bound, times }] = kindOf(left) === 'interval' ? [right, left] : [left, right];
  if (!bound || kindOf(moment) === 'interval') {
    return unsupported('calculate with durations', 'Add a literal or an argument to a date: start + #P3D.');
  }
  const signed = (amount: bigint): string => String(operator === '-' ? -amount : amount);
  const hasMonths = bound.trait?.((value) => monthsIn(value as string) !== 0n) ?? true;
  return {
    moment,
    times: times?.sql,
    months: hasMonths ? bound.slot((value) => signed(monthsIn(value as string))) : undefined,
    microseconds: bound.slot((value) => signed(microsecondsIn(value as string))),
  };
}

export function assertNoDuration(value: Operand): void {
  if (kindOf(value) === 'interval') unsupported('compare durations');
}

function monthsIn(duration: string): bigint {
  const [date = ''] = duration.split('T');
  return BigInt(amount(date, 'Y') * 12 + amount(date, 'M'));
}

function microsecondsIn(duration: string): bigint {
  const [date = '', time = ''] = duration.split('T');
  return Object.entries(MICROSECONDS).reduce(
    (sum, [unit, size]) => sum + BigInt(Math.round(amount(unit === 'D' ? date : time, unit) * size)),
    0n,
  );
}

function amount(part: string, unit: string): number {
  return Number(new RegExp(`(-?[\\d.]+)${unit}`).exec(part)?.[1] ?? 0);
}
