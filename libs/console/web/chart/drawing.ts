import type { Series } from './plot.js';

/** A series keeps its colour while others are hidden. */
export interface ColouredSeries extends Series {
  readonly className: string;
}

/** Places are in percent, so a drawing follows its pane's size without being made again. */
export interface Drawing {
  readonly element: HTMLElement;
  /** Marks one group, and gives the mark. */
  readonly mark: (index: number) => Element;
  readonly indexAt: (pointer: PointerEvent) => number;
}

export function percent(share: number): string {
  return `${share.toFixed(3)}%`;
}
