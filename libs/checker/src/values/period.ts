import { Fault } from './fault.js';

export const PERIODS = ['day', 'week', 'month', 'quarter', 'year'] as const;

/** A unit of `startOf`. */
export type Period = (typeof PERIODS)[number];

export function readPeriod(input: unknown): Period | Fault {
  return PERIODS.find((each) => each === input) ?? new Fault('must be "day", "week", "month", "quarter" or "year"');
}
