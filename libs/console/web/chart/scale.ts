import type { Series } from './plot.js';

export interface Scale {
  /** Where a value lies between the first tick and the last, in percent. */
  readonly place: (value: number) => number;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
}

const STEPS = 5;

/** Round ticks that take in every amount, and zero, so that lengths can be compared. */
export function scaleOf(series: readonly Series[]): Scale {
  const values = series.flatMap(({ amounts }) => amounts.map(Number));
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const most = values.reduce((a, b) => Math.max(a, b), 0) || (least === 0 ? 1 : 0);
  const rough = most / STEPS - least / STEPS;
  const step = roundStep(values.every(Number.isInteger) ? Math.max(rough, 1) : rough);
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  const notation = step < 1e-4 || step >= 1e14 ? 'scientific' : 'compact';
  const { format } = new Intl.NumberFormat('en', { notation, maximumSignificantDigits: 3 });
  return {
    place: (value) => (100 * (value / step - first)) / (last - first),
    ticks: Array.from({ length: last - first + 1 }, (_, index) => {
      const value = (first + index) * step;
      return { value, text: format(value) };
    }),
  };
}

function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}
